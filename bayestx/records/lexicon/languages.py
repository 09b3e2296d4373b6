"""Headers and usual words in Chinese, Spanish, Portuguese, French and German, in that order. Accents do not matter."""

from __future__ import annotations

from bayestx.tables.headers import vocabulary

_UNIT = (
    "设备编号,设备编码,设备号,设备ID,资产编号,变压器编号,equipo,código de equipo,id equipo,número de equipo,"
    "transformador,equipamento,código do equipamento,équipement,numéro d'équipement,transformateur,matériel,"
    "equipmentnummer,equipment-nr,betriebsmittel,transformator,trafo,anlagennummer"
)
_UNIT_NAME = (
    "设备名称,设备,变压器,主变,编号,出厂编号,activo,unidad,número de serie,código,ativo,unidade,repère,appareil,"
    "actif,unité,anlage,gerät,seriennummer"
)

UNIT_NAMES = vocabulary(unit=_UNIT_NAME)
EVENT_COLUMNS = vocabulary(
    unit=_UNIT,
    time="时间,寿命,运行时间,运行年限,故障时间,失效时间,tiempo,edad,vida,tiempo hasta la falla,horas,años,días,tempo,"
    "idade,tempo até a falha,anos,temps,durée,durée de vie,heures,jours,zeit,lebensdauer,betriebszeit,"
    "betriebsstunden,ausfallzeit,stunden,jahre",
    event="状态,事件,是否故障,estado,evento,situação,état,statut,événement,ereignis,ausgefallen",
    censored="删失,截尾,censura,censurado,censure,zensiert,zensierung",
    count="数量,台数,频数,cantidad,frecuencia,quantidade,frequência,effectif,quantité,anzahl,häufigkeit",
)
REGISTER_COLUMNS = vocabulary(
    unit=_UNIT,
    commissioned="投运日期,投运时间,投产日期,安装日期,投运年份,fecha de puesta en servicio,puesta en servicio,"
    "fecha de instalación,fecha de alta,puesta en marcha,fecha de puesta en marcha,fecha de energización,"
    "data de entrada em operação,entrada em operação,data de instalação,data de energização,"
    "data de comissionamento,entrada em serviço,data de entrada em serviço,date de mise en service,mise en service,"
    "date d'installation,inbetriebnahme,inbetriebnahmedatum,datum der inbetriebnahme,in betrieb ab,in betrieb seit",
    retired="退役日期,退役时间,退运日期,退运时间,报废日期,fecha de baja,baja,fecha de retiro,fecha de retirada,"
    "data de baixa,baixa,data de desativação,data de retirada,date de mise hors service,mise hors service,"
    "date de dépose,date de retrait,date de réforme,außerbetriebnahme,außerbetriebnahmedatum,stilllegung,"
    "stilllegungsdatum,stillgelegt am,ausgemustert am",
    status="状态,设备状态,运行状态,estado,situación,situação,état,statut,systemstatus,betriebsstatus",
    reason="退役原因,报废原因,motivo de baja,causa de baja,motivo da baixa,motif de retrait,motif de dépose,"
    "stilllegungsgrund",
)
LOG_COLUMNS = vocabulary(
    unit=_UNIT,
    date="发现日期,发现时间,故障日期,故障时间,缺陷日期,发生日期,发生时间,fecha de falla,fecha de fallo,fecha de avería,"
    "inicio avería,data da falha,data da ocorrência,data de ocorrência,date de panne,date de défaillance,"
    "date de la panne,début panne,störungsbeginn,ausfalldatum,störungsdatum",
    component="缺陷部件,部件,故障部件,部件名称,缺陷部位,故障部位,componente,pieza,parte,peça,composant,organe,pièce,"
    "komponente,bauteil,baugruppe,objektteil",
    severity="缺陷等级,缺陷性质,严重程度,severidad,gravedad,severidade,gravidade,gravité,sévérité,schweregrad,schwere",
    work="处理方式,检修类型,工作类型,维修类型,工单类型,trabajo,tipo de trabajo,tipo de mantenimiento,tipo de orden,"
    "clase de orden,clase de aviso,acción,trabalho,tipo de trabalho,tipo de manutenção,tipo de serviço,tipo de ordem,"
    "ação,travaux,travail,type de travaux,type d'intervention,intervention,type de maintenance,maßnahme,"
    "auftragsart,meldungsart,tätigkeit,arbeit,art der arbeit",
)
DATES = vocabulary(date="日期,fecha,data,datum,fecha de aviso,date d'intervention,meldungsdatum")
CONDITION_COLUMNS = vocabulary(
    unit=_UNIT,
    date="取样日期,试验日期,fecha de muestreo,fecha de muestra,data da coleta,data de coleta,data da amostra,"
    "date de prélèvement,probenahme,probenahmedatum,entnahmedatum",
    h2="氢气,氢,hidrógeno,hidrogênio,hydrogène,wasserstoff,waterstof,водород,Н2",
    ch4="甲烷,metano,methan,methaan,метан,СН4",
    c2h2="乙炔,acetileno,acetylen,ethin,acetyleen,ацетилен,С2Н2",
    c2h4="乙烯,etileno,ethylen,ethen,ethyleen,etheen,этилен,С2Н4",
    c2h6="乙烷,etano,ethan,ethaan,этан,С2Н6",
    co="一氧化碳,monóxido de carbono,monoxyde de carbone,kohlenmonoxid,koolmonoxide,СО",
    furans="糠醛,furanos,furanes,furane",
    age="运行年限,edad,idade",
)
LOAD_COLUMNS = vocabulary(
    hour="hora,heure,stunde,uhrzeit",
    load="负荷,负载率,carga,charge,last,belastung",
    ambient="环境温度,temperatura ambiente,température ambiante,umgebungstemperatur",
)

FAILED = (
    "故障,失效,缺陷,falla,fallo,fallado,avería,averiado,falha,falhou,defeito,panne,défaillance,défaillant,défaut,"
    "ausfall,ausgefallen,störung,defekt"
)
IN_SERVICE = (
    "运行,在运,运行中,在役,正常,en servicio,en operación,operativo,activo,em serviço,em operação,ativo,en service,"
    "en exploitation,actif,in betrieb,aktiv"
)
CENSORED = "删失,截尾,censurado,suspendido,suspenso,censuré,suspendu,zensiert"
RETIRED = (
    "退役,退运,报废,baja,de baja,dado de baja,retirado,fuera de servicio,desativado,baixado,sucateado,"
    "fora de serviço,hors service,déposé,réformé,retiré,außer betrieb,stillgelegt,verschrottet,ausgemustert"
)
REPAIR = (
    "修理,维修,修复,消缺,抢修,故障检修,reparación,reparado,correctivo,correctiva,mantenimiento correctivo,reparo,"
    "reparação,conserto,corretiva,corretivo,manutenção corretiva,réparation,réparé,correctif,curatif,dépannage,"
    "maintenance corrective,reparatur,repariert,instandsetzung,korrektiv,entstörung"
)
REPLACEMENT = (
    "更换,替换,sustitución,sustituido,reemplazo,cambio,substituição,substituído,troca,remplacement,remplacé,"
    "austausch,ausgetauscht,tausch,ersatz,ersetzt"
)
PM = (
    "预防性维护,预防性检修,定期维护,定期检修,计划检修,保养,小修,preventivo,preventiva,mantenimiento preventivo,"
    "manutenção preventiva,préventif,maintenance préventive,entretien préventif,wartung,vorbeugend,präventiv"
)
MAINTENANCE = "维护,检修,mantenimiento,manutenção,entretien,instandhaltung"
OVERHAUL = "大修,revisión general,revisão geral,reforma,révision générale,rénovation,überholung,generalüberholung"
INSPECTION = "巡检,巡视,检查,试验,inspección,ensayo,inspeção,ensaio,contrôle,visite,inspektion,prüfung"
