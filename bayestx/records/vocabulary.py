"""What people call the columns and the values in them."""

from __future__ import annotations

from bayestx.tables.headers import vocabulary

_UNIT = (
    "id,unit id,unit no,unit number,unit name,asset,asset id,asset no,asset number,transformer,transformer id,"
    "transformer no,equipment,equipment id,equipment no,serial,serial no,serial number,system,tag,item,machine"
)
_DATE = "timestamp,date time,time stamp,sample date,sampled,sampled on,date sampled,test date"

EVENT_COLUMNS = vocabulary(
    time="times,age,life,lifetime,duration,ttf,time to failure,failure time,failure times,fault time,fault times,"
    "age at failure,failure age,operating time,operating hours,running time,service time,service life,survival time,"
    "time in service,years in service,exit,exit age,stop,end age,t,hours,days,weeks,months,years",
    event="status,state,failed,failure,observed,outcome,event type,f/s,f or s,f/c,is failure,event observed",
    censored="censor,censoring,is censored,right censored,suspended,suspension,c",
    entry="entry age,entry time,age at entry,left truncation,truncation,truncation age,start,start age,entered",
    count="counts,n,number,quantity,qty,frequency,freq,number in state,failures,number of failures",
    lower="lower bound,left,from,last inspection,last inspected,interval start",
    upper="upper bound,right,to,interval end",
    cause="failure cause",
    unit=_UNIT,
    exposure="unit years,transformer years,years observed,exposure years",
    health_index="hi,health,index",
)
REGISTER_COLUMNS = vocabulary(
    unit=_UNIT,
    commissioned="commissioning,commissioning date,commission date,date commissioned,commissioned on,installed,"
    "installed on,install date,installation date,date installed,in service date,in service since,in service,energised,"
    "energized,energisation date,energization date,service date,start date,year installed,commissioning year",
    status="state,service status",
    reason="retirement reason,reason for retirement,reason retired,retired reason,retired because,retirement cause,"
    "cause of retirement,removal reason,reason for removal,disposal reason,scrap reason,decommissioning reason",
    retired="retirement,retirement date,retired date,date retired,retired on,decommissioned,decommissioning date,"
    "decommission date,removed,removal date,out of service,out of service date,scrapped,disposal date,end date",
)
LOG_COLUMNS = vocabulary(
    unit=_UNIT,
    date="found,found on,date found,defect date,failure date,fault date,event date,work date,discovered,"
    "discovery date,reported,reported on,date reported,occurred,timestamp,date time",
    component="part,subsystem,sub system,assembly,defective component",
    severity="severity level,criticality,grade,defect severity,defect class",
    work="kind of work,type of work,work type,work kind,work done,kind,type,action,activity,event,event type",
)
CONDITION_COLUMNS = vocabulary(
    unit=_UNIT,
    date=_DATE,
    h2="hydrogen",
    ch4="methane",
    c2h2="acetylene,acethylene,ethyne",
    c2h4="ethylene,ethene",
    c2h6="ethane",
    co="carbon monoxide",
    tdcg="total dissolved combustible gas,total combustible gas,tcg",
    furans="furan,2fal,furfural,2 furaldehyde,total furans",
    load_factor="load history,load score",
    age="years in service,unit age,transformer age",
    health_index="hi,health,index",
)
LOAD_COLUMNS = vocabulary(
    date=_DATE,
    hour="hours,time,hour of day",
    minute="minutes",
    load="load pu,loading,k,per unit load,load factor,current",
    ambient="ambient temperature,ambient temp,air temperature,temperature",
)
OUTAGE_COLUMNS = vocabulary(
    cause="description,reason,outage cause",
    count="outages,number,no,n",
    duration="total duration,total time,hours,outage time,downtime",
    planned="scheduled,kind,type",
)

_FAILED = "failed,fail,f,fault,faulted,defect,defective,broken,dead,breakdown"
_RUNNING = (
    "suspended,suspension,s,censored,right censored,c,rc,in service,still in service,still running,survived,survivor,"
    "surviving,alive,active,operating,operational,working,ok,healthy,not failed"
)
STATUS = vocabulary(failure=f"{_FAILED},1,1.0,true,yes,y,observed,event", running=f"{_RUNNING},0,0.0,false,no,n")
# In a column named "censored", tools disagree on what 1 and 0 mean, so only words can be read.
STATUS_WORDS = vocabulary(failure=f"{_FAILED},uncensored,not censored".replace(",f,", ","), running=_RUNNING)

_PM = "preventive,preventative,preventive maintenance,preventative maintenance,maintenance,service,planned maintenance"
_OVERHAUL = "major overhaul,refurbishment,refurbished,rebuild,planned replacement,preventive replacement"
_REPAIR = "repair,repaired,corrective,corrective maintenance,cm"
HISTORY_EVENTS = vocabulary(
    failure=f"{_FAILED},{_REPAIR},1,1.0",
    pm=_PM,
    overhaul=_OVERHAUL,
    end=f"end of observation,{_RUNNING},running,0,0.0",
    start="entry,start of observation",
)
WORK = vocabulary(
    defect=f"failure,{_FAILED}",
    repair=_REPAIR,
    replacement="replaced,replace,renewed,renewal,exchange,exchanged",
    pm=_PM,
    overhaul=_OVERHAUL,
    inspection="inspected,test,check,survey",
)
RETIRED = vocabulary(retired="scrapped,decommissioned,removed,disposed,out of service,failed")
# Why a unit left service, by the starts of words in its status or reason. The first that fits decides.
WHY_RETIRED = (
    ("unrelated", r"(no|not|non|without|never)\W+(\w+\W+)?(fail|fault|defect)|good condition"),
    ("condition", r"(risk|imminent|incipient|impending|prevent|avoid|before|about to).*(fail|fault)|fail\w* \w* ?test"),
    ("failed", r"fail|fault|breakdown|broke|explo|fire|burn|flashover|short.?circuit|destroy"),
    (
        "condition",
        r"condition|dga|gas|furan|deteriorat|degrad|end.of.life|worn|wear|health|leak|corro|poor|defect|damage",
    ),
    ("unrelated", r"load|capacity|upgrad|uprat|reconfig|network|grid|reloca|moved|sold|redundan|surplus|clos(ed|ure)"),
    ("unrelated", r"voltage|project|policy|program|unrelated|no longer|obsole|pcb|noise"),
)
CAUSES = vocabulary(
    ageing="aging,wear,wear out,age",
    random="external,chance",
    early="infant,infant mortality,burn in",
    unknown="not known,?",
)
PLANNED = vocabulary(planned="yes,y,true,1,scheduled", forced="no,n,false,0,unplanned,unscheduled,failure,fault")
