"""What people call the columns and the values in them."""

from __future__ import annotations

from bayestx.records.lexicon import languages
from bayestx.tables.headers import Headers, plain, vocabulary

_UNIT = (
    "id,unit id,unit no,unit number,unit name,asset,asset id,asset no,asset number,transformer,transformer id,"
    "transformer no,equipment,equipment id,equipment no,serial,serial no,serial number,system,tag,item,machine"
)
_EXPORTED_UNIT = vocabulary(unit="assetnum,equipnum,equnr,equipment number,equip,equip no,eq no,xfmr,xfmr id,unit code")
_PLACED_UNIT = vocabulary(unit="functional loc,functional location,func loc,floc,tplnr,technischer platz,serialnum")
_DATE = "timestamp,date time,time stamp,sample date,sampled,sampled on,date sampled,test date"

_EVENT_COLUMNS = vocabulary(
    time="times,age,life,lifetime,duration,ttf,time to failure,failure time,failure times,fault time,fault times,"
    "age at failure,failure age,operating time,operating hours,running time,service time,service life,survival time,"
    "time in service,years in service,exit,exit age,stop,end age,t,hours,days,weeks,months,years",
    event="status,state,failed,failure,observed,outcome,event type,f/s,f or s,f/c,is failure,event observed",
    censored="censor,censoring,is censored,right censored,suspended,suspension,c",
    entry="entry age,entry time,age at entry,left truncation,truncation,truncation age,entered",
    start="start age",
    count="counts,n,number,quantity,qty,frequency,freq,number in state,failures,number of failures",
    lower="lower bound,left,from,last inspection,last inspected,interval start",
    upper="upper bound,right,to,interval end",
    cause="failure cause",
    unit=_UNIT,
    exposure="unit years,transformer years,years observed,exposure years",
    health_index="hi,health,index",
)
_REGISTER_COLUMNS = vocabulary(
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
_LOG_COLUMNS = vocabulary(
    unit=_UNIT,
    date="found,found on,date found,defect date,failure date,fault date,event date,work date,discovered,"
    "date of failure,discovery date,reported,reported on,date reported,occurred,timestamp,date time",
    component="part,subsystem,sub system,assembly,defective component",
    severity="severity level,criticality,grade,defect severity,defect class",
    work="kind of work,type of work,work type,work kind,work done,kind,type,action,activity,event,event type",
)
_CONDITION_COLUMNS = vocabulary(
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
_LOAD_COLUMNS = vocabulary(
    date=_DATE,
    hour="hours,time,hour of day",
    minute="minutes",
    load="load pu,loading,k,per unit load,load factor,current",
    ambient="ambient temperature,ambient temp,air temperature,temperature",
)
_OUTAGE_COLUMNS = vocabulary(
    cause="description,reason,outage cause",
    count="outages,number,no,n",
    duration="total duration,total time,hours,outage time,downtime",
    planned="scheduled,kind,type",
)

# The later tiers hold other tools' headers, the surest first.
EVENT_COLUMNS = Headers(
    "data",
    _EVENT_COLUMNS,
    vocabulary(
        time="state end time,time to f or s,time failed,time to event,time to fail,event time,end,end time,stop time,"
        "tstop,cumulative time,cumulative hours,cumulative test time,cum time,system age,inspection time,readout,"
        "readout time,cycles,cycles to failure,hours to failure,days to failure",
        start="start time,tstart,begin,day1,time1,t1",
        lower="state start time,last inspection time,start of interval",
        event="state f or s,state f/s,condition f or s",
        censored="cens,censors,suspensions,censoring indicator,censor code,censor flag,is suspended",
        count="number in group,number failed,no failed,no of failures,n failed,num failed",
        gap="gaps,tbf,time between failures,times between failures,time between failure,hours between failures,"
        "days between failures,time between events,time since last failure,interarrival time,interarrival times,"
        "interfailure time",
        at_risk="number at risk,n risk,units at risk,no at risk",
        unit="system id,system no,subject,vehicle,engine,locomotive",
    ),
    languages.EVENT_COLUMNS | _EXPORTED_UNIT,
    vocabulary(time="day2,time2,t2"),
    needs=[{"time"}, {"gap"}, {"lower", "upper"}, {"health_index", "exposure"}],
    unnamed=["survivors", "site", "equipment_type", "installed", "failure_date", "retired"],
)
REGISTER_COLUMNS = Headers(
    "register",
    _REGISTER_COLUMNS,
    languages.REGISTER_COLUMNS
    | _EXPORTED_UNIT
    | vocabulary(
        commissioned="start-up date,start-up,inbdt,in service from,year commissioned,commission year,install year",
        retired="end-of-use date,end of use,date decommissioned,date removed,date scrapped,scrap date,"
        "year retired,retirement year,retire date",
        status="system status,asset status,equipment status,lifecycle status,operating status",
        status_date="status changed,status change date,date of status,status since,last status change",
    ),
    languages.UNIT_NAMES | vocabulary(status="user status"),
    _PLACED_UNIT,
    needs=[{"unit", "commissioned"}],
    unnamed=["site", "equipment_type", "count", "planned_retirement", "parent", "alias", "age"],
)
PLANNED_RETIREMENT = {
    plain(spelling)
    for when in ("planned", "scheduled", "expected")
    for what in ("retirement", "decommissioning", "removal", "disposal")
    for suffix in ("", "date", "year")
    for spelling in (f"{when} {what} {suffix}", f"{what} {when} {suffix}")
}
LOG_COLUMNS = Headers(
    "log",
    _LOG_COLUMNS,
    languages.LOG_COLUMNS
    | _EXPORTED_UNIT
    | vocabulary(
        date="malfunct start,malfunction start,malfunction start date,malf start,ausvn,faildate,failed date",
        component="object part,obj part,object part text,obj part text,oteil",
        work="order type,notif type,notification type,notifictn type,auart,qmart,job type,maintenance type,wo type,"
        "work order type,type of maintenance,type of job",
    ),
    languages.UNIT_NAMES
    | languages.DATES
    | vocabulary(
        date="reportdate,notif date,notification date,qmdat",
        component="failurecode,failure class,object part code,obj part code",
        work="activity type,maint activ type,maintenance activity type",
    ),
    _PLACED_UNIT | vocabulary(date="actstart,actual start,actual start date,basic start date,bas start date"),
    vocabulary(date="actfinish,actual finish,actual finish date,completed,completed on,completion date"),
    vocabulary(date="created on,created,entered on"),
    needs=[{"unit", "date"}],
    unnamed=["status", "description", "incident", "site", "equipment_type", "count", "cost"],
    surest="failure date,date of failure,fault date,defect date,faildate,failed date,malfunct start,malf start,"
    "malfunction start,malfunction start date,ausvn,occurred,found on,date found,discovery date",
)
CONDITION_COLUMNS = Headers(
    "health",
    _CONDITION_COLUMNS,
    languages.CONDITION_COLUMNS
    | _EXPORTED_UNIT
    | vocabulary(
        parameter="gas,gas name,analyte,determinand,test name",
        result="value,concentration,reading,result value,ppm",
        result_unit="uom,units,unit of measure",
    ),
    languages.UNIT_NAMES | languages.DATES | _PLACED_UNIT,
    needs=[{name} for name in ("h2", "ch4", "c2h2", "co", "tdcg", "furans", "health_index")]
    + [{"parameter", "result"}],
    unnamed=["compartment", "fluid", "site", "co2", "o2", "n2", "o2_n2"],
    measures=("h2", "ch4", "c2h2", "c2h4", "c2h6", "co", "tdcg", "furans"),
    surest="sample date,sampled on,date sampled",
)
STATUS_GAS_COLUMNS = vocabulary(
    co2="carbon dioxide,二氧化碳,dióxido de carbono,dioxyde de carbone,kohlendioxid,kooldioxide,СО2",
    o2="oxygen,oxigen,氧气,氧,oxígeno,oxigênio,oxygène,sauerstoff,zuurstof,кислород,О2",
    n2="nitrogen,氮气,氮,nitrógeno,nitrogênio,azote,stickstoff,stikstof,азот",
    o2_n2="o2/n2 ratio,ratio o2/n2,oxygen/nitrogen,oxygen/nitrogen ratio",
)
LOAD_COLUMNS = Headers("thermal", _LOAD_COLUMNS, languages.LOAD_COLUMNS | languages.DATES, needs=[{"load"}])
OUTAGE_COLUMNS = Headers("outages", _OUTAGE_COLUMNS, needs=[{"cause", "duration"}])

_FAILED = f"failed,fail,f,fault,faulted,defect,defective,broken,dead,breakdown,{languages.FAILED}"
_SERVING = f"in service,still in service,active,operating,operational,working,{languages.IN_SERVICE}"
_RUNNING = (
    "suspended,suspension,s,censored,right censored,right,c,rc,still running,survived,survivor,surviving,alive,ok,"
    "still working,still operating,still in use,still alive,still ok,in use,unfailed,not yet failed,did not fail,"
    f"healthy,not failed,{_SERVING},{languages.CENSORED}"
)
STATUS = vocabulary(
    failure=f"{_FAILED},1,true,yes,y,observed,event,exact,uncensored,not censored",
    running=f"{_RUNNING},0,false,no,n",
    **{"left-censored": "left,lc,failed before", "interval-censored": "interval,ic"},
)

_MAINTENANCE = f"maintenance,service,{languages.MAINTENANCE}"
_PM = (
    "preventive,preventative,preventive maintenance,preventative maintenance,planned maintenance,routine maintenance,"
    f"scheduled maintenance,routine service,{_MAINTENANCE},{languages.PM}"
)
_OVERHAUL = (
    f"major overhaul,refurbishment,refurbished,rebuild,planned replacement,preventive replacement,{languages.OVERHAUL}"
)
_REPAIR = f"repair,repaired,corrective,corrective maintenance,cm,{languages.REPAIR}"
HISTORY_EVENTS = vocabulary(
    failure=f"{_FAILED},{_REPAIR},1",
    pm=_PM,
    overhaul=_OVERHAUL,
    end=f"end of observation,{_RUNNING},running,0",
    start="entry,start of observation",
)
WORK = vocabulary(
    defect=f"failure,{_FAILED},m2,malfunction,malfunction report,forced,unplanned,unscheduled,"
    "unplanned maintenance,unscheduled maintenance,unplanned work,non-routine,non-routine maintenance,"
    "forced outage,major failure,catastrophic failure,in-service failure,failure in service,equipment failure",
    repair=f"{_REPAIR},failed and repaired,em,emergency,emergency maintenance,breakdown maintenance,"
    "unplanned repair,unscheduled repair,emergency repair,reactive,reactive maintenance",
    replacement=f"failed and replaced,replaced,replace,renewed,renewal,exchange,exchanged,{languages.REPLACEMENT}",
    pm=f"{_PM},routine",
    overhaul=_OVERHAUL,
    inspection="inspected,test,check,survey,insp,pdm,predictive,predictive maintenance,cal,calibration,"
    + languages.INSPECTION,
    minor="minor repair,minor job",
    found="find,finding,defect found",
)
VAGUE_WORK = vocabulary(maintenance=f"{_MAINTENANCE},routine").keys()
# Each site sets up these codes of SAP in its own way, so they are only ever proposed.
LIKELY_WORK = vocabulary(pm="m3,pm02,planned,scheduled,routine", overhaul="pm04")
YES = {"x", "y", "yes", "1", "true", "ja", "si", "sim", "oui", "是", "✓"}
NO = {"", "n", "no", "0", "false", "nein", "nao", "non", "否"}
# The statuses, and the words in them, of an order that stands: in plain words, and as Maximo and SAP write them.
LIVE_ORDER = vocabulary(
    done="closed,close,complete,completed,technically,finished,fixed,repaired,replaced,resolved,rectified,cleared,"
    "corrected,confirmed,verified,approved,released,executed,ok,open,opened,new,active,in progress,in process,ongoing,"
    "started,assigned,reported,created,outstanding,on hold,deferred,monitoring,work,job,order,and,"
    "comp,cmp,compl,cls,inprg,histedit,teco,clsd,cnf,pcnf,rel,prt,pprt,prc,setc,nmat,macm,manc,gmps,csco,jipr,ntup,"
    "noco,nopr,nopt,oras,atco,osts,tabg,abgs,rück,frei,mmab,miar,erledigt,abgeschlossen,geschlossen,behoben,offen,"
    "in arbeit,cerrado,cerrada,terminado,terminada,completado,completada,finalizado,finalizada,abierto,abierta,"
    "en curso,concluído,concluída,fechado,fechada,encerrado,encerrada,aberto,aberta,terminé,terminée,clôturé,clôturée,"
    "fermé,clos,ouvert,en cours,完成,已完成,关闭,已关闭,已处理,已消缺,已消除,已归档,处理中"
).keys()
ORDER_STATES = vocabulary(done="", open="", cancelled="canceled")
SERVICE_STATES = vocabulary(
    retired="scrapped,decommissioned,removed,disposed,out of service,failed,inactive,written off,junked,salvaged,inak,"
    f"dlfl,sold,{languages.RETIRED}",
    **{
        "in service": f"{_SERVING},running,energised,energized,installed,inst,aseq,standby,limiteduse,"
        "on line,on load,live,in use,in operation,in svc"
    },
    spare="",
    **{"retired after last job": ""},
)
# Why a unit left service, by the starts of words in its status or reason. The first that fits decides.
_PLANNING = "upgrad|uprat|regulat|policy|program|project|transfer|reserve|sold|surplus"
WHY_RETIRED = (
    ("unrelated", r"(no|not|non|without|never)\W+(\w+\W+)?(fail|fault|defect)|good condition"),
    ("unrelated", r"(sin|sem|sans|ohne|keine?)\W+(aver|fal|panne|ausfall|st[öo]rung)|\w*[无非]故障"),
    ("condition", r"(risk|imminent|incipient|impending|prevent|avoid|before|about to).*(fail|fault)|fail\w* \w* ?test"),
    (
        "unrelated",
        r"(fault|short.?circuit).(level|rating|current|duty|reserve)|fire.(regul|risk|code|safety|protec|rule)",
    ),
    # A word of failure beside one of planning is left to the user.
    ("unexplained", rf"(?=.*({_PLANNING})).*\b(fail|fault|fire)|({_PLANNING}).*\b(fail|fault|fire)"),
    ("failed", r"fail|fault|breakdown|broke|explo|fire|burn|flashover|short.?circuit|destroy"),
    ("failed", r"aver[ií]a|fall[ao]\b|falha|panne|d[ée]faillance|\w*ausfall|ausgefallen|inc[eê]ndi[eo]|\w*(故障|烧毁)"),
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
