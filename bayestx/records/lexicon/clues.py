"""Starts of words that show what a column or a cell is about, where no vocabulary knows it whole."""

from __future__ import annotations

import re

from bayestx.bands import BoolArray
from bayestx.tables.column import Column
from bayestx.tables.headers import signs, spaced

FEW_WORDS = 60  # a column with more different cells than this holds names, dates or free text

# In headers.
STATE = signs(r"cens|susp|stat(us|e|ut)\b|event\b|fail(ed|ure)?$|dead|death|died|alive|surviv|outcome|delta|zustand")
SURVIVAL = signs(r"cens|zens|susp|surviv|alive|running|in service|working|active|ok\b|not fail|删失|截尾")
FAILURE = signs(r"fail|fault|dead|death|died|defect|broke|events?\b|ausf[a]ll|fall[ao]|falha|panne|故障|失效")
COUNT = signs(
    r"count$|freq|qty|quantit|weight$|wt$|n$|units$|items$|pieces$|pcs$|cases$|"
    r"(no|number|num|nb|n)( of)? (units|items|spec|samples|parts|obs|cases|fail|defects|transf)\w*$"
)
MEASURE = signs(r"weight|wt$|freq|oil|n$|units$|parts$|samples$")  # in a register or a log, these count no rows
GROUPING = signs(r"gr(ou)?p|batch|lot\b|sex|type|class|design|make|manuf|site|phase|level|line|test|zone|region|suppl")
INSPECTION = signs(r"inspect|read ?out")
START = signs(r"start|entr[ye]|from\b|begin|since|trunc|left\b|lower|initial|t0\b|first (seen|obs)|previous|last insp")
END = signs(r"end\b|stop|until|upper|right\b|to$|(time|t|day|age) ?2$")
AT_RISK = signs(r"(at|n) risk|risk set|on test|(no of |number of |n )?(units|items)$|sample size|entering|tested")
WITHDRAWN = signs(r"\w*censor|susp|withdr|remov|surviv|lost\b")
MODE = signs(r"modes?\b|mechanism|subset|cause|modo|ausfallart|ursache|故障模式|失效模式|故障原因")
PLACE = signs(
    r"sub ?station|station|sub$|site|location|plant\b|bay\b|feeder|subesta|emplazamiento|ubicacion|local$|poste\b|"
    r"umspannwerk|uw$|standort|werk$|变电站|站名|厂站"
)
NAME = signs(r"name|equip|asset|serial|transf|trafo|unit\b|apparat|sub ?station|site|(?<!sample )(id|tag)$")
ORDER_STATUS = signs(  # and not that of something else, such as a claim
    r"^(system|sys|user|order|wo|work|work order|job|task|notif\w*|current|anwender|auftrags)? ?(status|state|statut)$|"
    r"^(estado|situacao|etat)( d\w+ (la )?(orden|ordem|ordre|ot|os))?$|^(工单|缺陷|处理)?状态$"
)
KIND_OF_JOB = signs(
    r"(order|job|work|wo|task|activity|maint\w*|notif\w*|repair) ?(type|kind|class|categ|code)|auart|qmart"
)
CATEGORY = signs(r"^(cat|category|class|type|typ|kind|art|tipo)$")
PLAN = signs(  # that called up an order
    r"^((maint\w*|mnt|pm|service|inspection) ?(plan|item|schedule)|pm(?= ?(n|id))|warpl|wartungsplan|"
    r"plan de mant\w*|plano de manut\w*|plan d entretien|维护计划) ?(no|nr|num|number|id)?$"
)
TASK = signs(r"^(is ?)?(sub ?)?(task|child)$")
PARENT = signs(r"^(parent|superior|main order|master order|maufnr|duplicate of)")
PARENT_UNIT = signs(r"^(parent|superior|superord|part of|belongs to|(installed|mounted|fitted) on$)")
WHAT_IT_IS = signs(r"descri|desc$|text|name|type|class|categ|kind")
FAILURE_TICK = signs(r"forced|unplanned|unscheduled|break ?down|fail|trip|^(caused )?outage")
REPLACED = signs(
    r"^((part|parts|component|item) )?(replaced|replacement|renewed|exchanged)( y n)?$|^new part$|^是否更换$"
)
ACTION = signs(r"^(\w+ )?(action|remedy|resolution|outcome|result|fix|massnahme)( taken| code)?$(?<!ed action)")
HOW_FOUND = signs(r"found|detect|discover|source|method|origin|reported by|crew|team|depart|work cent")
NO_KIND_OF_JOB = signs(rf"{HOW_FOUND.pattern}|cause|sever|priorit|status|state\b|result|outcome|compon|part\b")
RETIREMENT = signs(r"retir|scrap|decomm|dispos|removed|inactive|delet")
SERVICE = signs(r"active|in (service|use|operation)|operating|energi[sz]ed")
EQUIPMENT_TYPE = signs(r"(equip\w*|asset|object|apparatus|appr) ?(type|class|categ|kind)")
NOT_A_COMPARTMENT = signs(r"tap|o?ltc|regul|bushing|remark|comment|note")
NOT_A_KIND_OF_EQUIPMENT = signs(
    r"tap|o?ltc|regul|bushing|remark|comment|note|compon|part\b|mode|cause|reason|protect|make|manuf|suppl|vendor|"
    r"design$|site|station|rating|owner"
)
OF_A_VISIT = signs(
    r"lab|analy|sampl|tech|by$|reason|remark|comment|note|diagnos|result|status|cond|colou?r|weather|method|fault|"
    r"mode|cause|compon|part\b|sever|descr|action|work|crew"
)
COMPARTMENT = signs(r"appr ?type|apparatus|compart|tank$|sampl\w* (point|source)|(equip\w*|asset) ?type|取样部位")
DESCRIPTION = signs(
    r"descri|desc$|\w*text|remark|comment|notes?$|summary|details|beschreibung|bemerkung|libelle|observa|描述|内容|备注"
)
NARRATIVE = signs(r"what\b|work (done|performed|carried)|problem|symptom|findings|action taken|narrative|story")
INCIDENT = signs(r"(notification|notif|incident|meldung|aviso)( (no|nr|number|id))?$|origrecordid|originating record")
COST = signs(r"\w*costs?\b|\w*kosten|cost[eo]s?\b|custos?\b|couts?\b|importe|费用|成本")
ESTIMATE = signs(r"est(?!e\b)|plan|budget|previst|prevu|cent(er|re|ro)|预算|计划")
TOTAL = signs(r"\w*total|\w*gesamt|sum|合计|总")
OTHER_DATE = signs(
    r"last|next|overhaul|inspect|test|sampl|warrant|manufact|built|made|purchas|acqui|chang|updat|creat|modif|due|"
    r"refurb|maint|servic(e|ed)$|paint|plan|expect|moved|reloc|ultim|derni|letzt|nachst|上次|下次|出厂"
)

PUT_IN_SERVICE = signs(r"install|commis|energi|in ?(service|svc)|service (date|since|year)|since|placed|set\b")
BUILT = signs(r"built|build|manufact|mf[gr]|made|yom|vintage|purchas|acqui")
OF_FAILURES = signs(r"fail|fault|forced|break ?down")  # in the name of a sheet, or in a kind of job
ANY_DEFECT = signs(r"defect|unplanned|unscheduled|non ?routine")

# In headers or cells.
CANCELLED = signs(
    r"can$|(canc|cncl|dlfl|dlt|lovm|lokz|nff)\b|(?<!not )cancel|no (fault|defect|failure)|false alarm|"
    r"void|reject|delet|duplicate|withdrawn|storn|gelosch|abgelehnt|"
    r"anulad|annul|rechazad|rejeitad|rejete|取消|作废|撤销"
)
PLANNED = signs(
    r"pm\b|ppm\b|prevent|planned|scheduled|routine|periodic|annual|inspect|overhaul|wartung|geplant|inspe[ck]|"
    r"programad|planifi|预防|定期|计划|巡检|例行"
)
DEFECT = signs(
    r"cm\b|fail|fault|defe[ck]t|break|broke|leak|repa[ir]|corre[ct]|emergenc|un(planned|scheduled)|forced|trip|"
    r"malfunction|alarm|damage|found|storung|aver[i]a|fall[ao]|falha|panne|故障|缺陷"
)

# In cells.
SPARE = signs(
    r"^(?!.*\b(no|not|ex|former|was|in service|installed)\b)(\w+ )?(spare(?! parts?)s?|stored|stores?|storage|stock|"
    r"warehouse|reserv[ae]|repuesto|almacen|lager)\b"
)
SPARE_UNIT = signs(
    r"^((system |cold |hot |strategic |is )?spare( (unit|transformer|yard|pad))?|(in )?(storage|stock|stores?)|stored)$"
)
STANDBY = signs(r"^(on |cold )?stand ?by$")
NOT_BEGUN = signs(r"(wappr|appr|wsch|wmatl|wpcond|crtd|osno|draft|planned|scheduled|pending)\b|not started|waiting")
NOT_CARRIED_OUT = signs(r"(cxl|cxld|cnl|ncmp)\b|not (required|needed|executed)|no longer (required|needed)")
BAD_SAMPLE = signs(
    r"(?<!not )(reject|cancel)|void|invalid|not valid|discard|delet|spoil|(bad|contaminated) sample|"
    r"sample contaminated|do not use|ungultig|verworfen|anulad|annul|rechazad|rejeitad|rejete|无效|作废"
)
NO_FAILURE = signs(  # perhaps, where a mode of failure should stand
    r"^(still|no|not|none|never)\b(?! (known|determ|identif|record|stated|specif|investig))|"
    r"^(remov|withdr|retir|scrap|decomm|sold$|spare|lost$|good$|fine$|intact|unfail)|"
    r"surviv|censor|suspen(ded|sion$)|running$|working$|in (service|use|operation)$|end of (test|study|obs)|"
    r"test (end|stop|termin)|planned|prevent"
)
TAP_CHANGER = signs(
    r"(o?ltc|detc|div|sel)\b|tap ?chang|diverter|selector|cambiador|conmutador|comutador|regleur|changeur|"
    r"stufenschalt|lastumschalt|分接|有载"
)
SAMPLING_POINT = signs(r"top|bottom|middle|valve|drain|main|tank|relay|buchholz|conservator")
TRANSFORMER = signs(
    r"\w*transf|trafo|(xfmr|xfr|xf|trn|trf|tx|tr|gsu)\b|main\b|tank|cuba|cuve|kessel|tanque|变压器|主变|本体"
)
INSTRUMENT_TRANSFORMER = signs(r"(current|voltage|instrument|potential) transf")
BUSHING = signs(r"bushing|bsh\b|套管")
OTHER_EQUIPMENT = signs(
    r"(circuit )?breaker|(cb|ocb|bkr|brkr|ct|vt|pt|cvt)$|reactor|arrest[eo]r|disconnect|isolator|switchgear|switch$|"
    r"capacitor|batter|cable$|relay|recloser|regulator|(current|voltage|instrument|potential) transf|interruptor|"
    r"seccionador|disjun|reator|disjoncteur|sectionneur|leistungsschalter|trenner|\w*wandler|drossel|"
    r"断路器|电抗器|避雷器|隔离开关|互感器"
)


def says(clue: re.Pattern[str], text: str) -> bool:
    return bool(clue.search(spaced(text)))


def rows_saying(clue: re.Pattern[str], column: Column) -> BoolArray:
    return column.where(lambda cell: type(cell) is str and says(clue, cell))


def has_few_words(column: Column) -> bool:
    return len(column.cells) <= FEW_WORDS
