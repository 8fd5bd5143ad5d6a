"""The terms of titles, headings and labels, in WHO's four working languages and Portuguese.

A term that ends in * stands for every word that starts with it.
"""

import re
from collections.abc import Mapping
from typing import Final

from data.readers.text import words
from data.readers.vocabulary import SEX_WORDS


class Terms:
    """Finds listed terms among words, the longest first."""

    def __init__(self, by_meaning: Mapping[str, str]) -> None:
        self._whole: dict[str, str] = {}
        self._stems: dict[str, str] = {}
        for meaning, listed in by_meaning.items():
            for term in listed.split(","):
                known = self._stems if term.endswith("*") else self._whole
                known["".join(words(term))] = meaning

    def find(self, parts: list[str]) -> list[tuple[str, str]]:
        """Each term's meaning and text, in order. An unknown word has the meaning ""."""
        found, start = [], 0
        while start < len(parts):
            for end in range(min(start + 7, len(parts)), start, -1):
                if meaning := self._meaning(parts[start:end]):
                    break
            found.append((meaning, " ".join(parts[start:end])))
            start = end
        return found

    def _meaning(self, parts: list[str]) -> str:
        key = "".join(parts)
        if key in self._whole:
            return self._whole[key]
        stems = (key[:end] for end in range(len(key), len(key) - len(parts[-1]), -1))
        return next((self._stems[stem] for stem in stems if stem in self._stems), "")


def _sexes(sex: str) -> str:
    return ",".join(word for word, meaning in SEX_WORDS.items() if meaning == sex)


LABEL_TERMS: Final = Terms(
    {
        "filler": "tb,tbc,tuberculos*,туберкул*,тб,of,the,by,in,and,or,for,per,with,at,on,to,de,"
        "du,des,d,la,le,les,l,par,et,ou,en,au,el,los,las,del,por,y,e,o,a,da,do,dos,das,em,com,"
        "con,по,и,в,за,на,с,age,ages,aged,agegroup,group*,grp,sex,sexes,gender,sexe,sexo,genre,"
        "genero,edad,edades,idade,faixa,faixas,etari*,grupo*,tranche*,возраст*,групп*,пол,полу,"
        "year,years,yrs,old,an,ans,annee,ano,anos,лет,год,года,году,г,annual,annuel*,anual,"
        "calendar,5 year,five year,1 year,single,mid year,midyear,1 july,all forms,toutes formes,"
        "toutes formes confondues,todas las formas,todas as formas,все формы,всех форм,"
        "people,persons,personnes,personas,pessoas,человек,чел,numeric,default,num,absolute,"
        "абс,new zealand,new caledonia,new guinea,isle of man,nouvelle zélande,"
        "nouvelle calédonie,nouvelle guinée,nueva zelandia,nueva guinea,nueva caledonia,"
        "новая зеландия,новая гвинея,новая каледония,agesex,resident*,de facto",
        "count": "count,counts,n,no,nb,nbre,number,numbers,value,values,nombre,effectif*,valeur,"
        "número,valor,cantidad,quantidade,число,количество,кол во,значение,frequency,freq,"
        "fréquence,frecuencia,frequência,fact value numeric,numeric value,obs value",
        "total": "total,totals,totaux,totales,totale,totais,subtotal,sub total,sous total,sum,"
        "somme,suma,soma,all,overall,grand total,total général,total general,total geral,"
        "ensemble,tous,toutes,todos,todas,всего,итого,итог,общий итог,все,сумма,both,btsx,"
        "both sexes,deux sexes,ambos,оба пола,combined,years all",
        "sex:m": _sexes("m") + ",garçon*,masculin*,мужч*,мужск*,мальчик*",
        "sex:f": _sexes("f") + ",fille*,féminin*,femenin*,женщ*,женск*,девоч*",
        "sex:o": "transgender,trans,tg,third gender,non binary,intersex*,diverse,other sex,"
        "other gender,transgenre*,autre sexe,transgénero*,otro sexo,outro sexo,no binario,"
        "трансгендер*,другой пол",
        "sex:u": "sex unknown,unknown sex,gender unknown,unknown gender,sexunk,sexe inconnu,"
        "sexo desconocido,sexo ignorado,sexo desconhecido,пол неизвестен,пол не указан",
        "age:unknown": "age unknown,unknown age,ageunk,age not stated,âge inconnu,"
        "edad desconocida,edad ignorada,idade ignorada,idade desconhecida,возраст неизвестен,"
        "возраст не указан",
        "age:0-14": "children,enfants,crianças,дети,детей",
        "age:15plus": "adults,adultes,adultos,взрослые,взрослых",
        "unknown": "unknown,unk,u,not stated,unspecified,not specified,missing,not recorded,"
        "not reported,inconnu*,non précisé*,non renseigné*,desconocid*,ignorad*,ign,"
        "sin especificar,sin dato,sin datos,desconhecid*,em branco,não informado,não sabe,"
        "indetermin*,неизвест*,не указан*",
        "other": "other,others,autre,autres,otro,otros,otra,otras,outro,outros,друг*,проч*",
        "history:new": "new,nouveau*,nouvel*,nuevo*,nueva*,novo,novos,nova,novas,новые,новый,"
        "новых,впервые выявл*,впервые",
        "history:relapse": "relapse*,recurrent,recurrence*,rechute*,récidive*,recaída*,"
        "recidiva*,рецидив*",
        "history:both": "newrel,new episode*,incident,nouveaux épisodes,nuevos episodios,"
        "novos episódios,episodios nuevos,новые эпизоды",
        "history:unknown": "unknown previous treatment history,unknown treatment history,"
        "previous treatment history unknown,treatment history unknown,unknown history,"
        "antécédents inconnus,antecedentes desconocidos",
        "history:retreated": "retreatment*,previously treated,retraitement*,déjà traité*,"
        "retratamiento*,previamente tratado*,antes tratado*,retratamento*,повторн*,ранее леч*",
        "history:other": "failure,treatment after failure,after failure,loss to follow up,"
        "lost to follow up,after loss to follow up,treatment after loss to follow up,ltfu,"
        "treatment after default,re registered,transfer in,transferred in,échec*,reprise*,"
        "transfér*,fracaso*,abandono*,reingres*,reingresso após abandono,traslado*,falência,"
        "после неудачи,после отрыва,переведен*,прибыв*",
        "site:pulmonary": "pulmonary,ptb,pulmonaire*,pulmonar,pulmonares,легочн*,легких",
        "site:confirmed": "bacteriologically confirmed,smear positive,"
        "bactériologiquement confirmé*,confirmés bactériologiquement,"
        "bacteriológicamente confirmad*,confirmados bacteriológicamente,"
        "бактериологически подтвержд*",
        "site:clinical": "clinically diagnosed,smear negative,cliniquement diagnostiqué*,"
        "diagnostiqués cliniquement,clínicamente diagnosticad*,diagnosticados clínicamente,"
        "клинически диагност*",
        "site:extrapulmonary": "extrapulmon*,non pulmon*,no pulmon*,não pulmon*,eptb,внелегочн*",
        "cases": "case,cases,notified,notif,notification*,episodes,registered,reported,patients,"
        "cas,notifié*,déclaré*,enregistré*,caso,casos,notificad*,notificaci*,notificaç*,"
        "registrad*,pacientes,случа*,зарегистрир*,заболевш*,больных,больные",
        "population": "population,populations,pop,inhabitants,habitants,habitantes,población,"
        "população,населени*,численност*,жител*,census,recensement,censo",
        "deaths": "death*,died,dead,mortality,fatalit*,décès,décédé*,mort,morts,mortalité,"
        "létalité,muerte*,muertos,defunci*,fallecid*,fallecimiento*,mortalidad*,letalidad*,"
        "óbito*,morte,mortes,смерт*,умер*,летальн*",
        "rate": "rate,rates,ratio,percent*,per cent,pct,proportion*,share,distribution percent,"
        "cnr,taux,pourcent*,tasa,tasas,porcent*,por ciento,proporci*,razón,taxa,taxas,"
        "proporç*,coeficiente*,процент*,доля,удельный вес,коэффициент*",
        "estimate": "estimat*,estimé*,estimad*,estimaci*,оценк*,оценочн*,"
        "расчетн*,projected,projection*,proyecci*,projeç*,прогноз*",
        "incidence": "incidence,incidencia,заболеваемост*",
        "subset": "hiv,plhiv,tbhiv,vih,вич,aids,sida,mdr,xdr,rr,drug resistant,resistan*,"
        "resistente*,млу,шлу,presumptive,suspect*,présumé*,presuntiv*,sospechos*,screened,"
        "tested,contacts,contactos,preventive,tpt,latent*,prison*,prisión,cured,guéris,curados,"
        "treatment success,outcome*,prevalence,prevalencia,распространенност*,target,targets,"
        "malaria,paludisme,urban*,urbain*,rural*,городск*,сельск*,foreign born,migrant*",
        "weeks": "week,weeks,weekly,year to date,ytd,semaine*,semana*,недел*",
        "scale:1000": "thousand*,millier*,mille,miles,millares,mil,milhares,тыс,тысяч*",
        "scale:1000000": "million*,millones,milhões,млн,миллион*",
    }
)

COLUMN_TERMS: Final = Terms(
    {
        "filler": "tb,of,the,de,du,d,la,le,l,del,da,do,of the,name,nom,nombre del,nome,"
        "название,наименование,reporting,report,notification,notificación,notificação,"
        "registration,регистрации,enregistrement,registro,diagnosis,diagnostic,diagnóstico,"
        "or,ou,o,in,en,em,at,group,groupe,grupo,grp,band,health,sanitaire,santé,salud,saúde",
        "country": "country,pays,país,страна,region subregion country or area,spatial dim",
        "iso3": "iso3,iso3 alpha code,spatial dim value code,country iso3,country iso3 code",
        "location": "location,geo,geography,reference area",
        "unit_of_place": "organisation unit,organization unit,org unit,unité d'organisation,"
        "unidad organizativa,unidad organizacional,unidad de organización,"
        "unidade organizacional,организационная единица",
        "area": "district*,province*,county,counties,sub county,state,region,regions,subregion,"
        "zone,area,division,governorate,facility,site name,hospital,clinic,municipality,ward,"
        "oblast,rayon,city,département,préfecture,commune,wilaya,établissement,"
        "formation sanitaire,distrito*,provincia*,departamento,estado,municipio,entidad,"
        "establecimiento,região,uf,район*,област*,регион*,субъект*,территори*,город,учреждени*,"
        "org unit level,residence,setting,résidence,milieu,residencia",
        "year": "year,année,año,год,time dim",
        "quarter": "quarter,qtr,trimestre,trim,квартал",
        "month": "month,mois,mes,месяц",
        "period": "period,time,time period,période,periodo,период,semester,semestre,полугодие",
        "date": "date,fecha,data de,data da,data do,дата,notified on,registered on",
        "sex": "sex,gender,sexe,genre,sexo,género,пол",
        "age": "age,âge,edad,idade,возраст,faixa etária,age years,age in years,edad años,"
        "edad en años,âge ans,âge en années,idade anos,возраст лет",
        "kind": "type,case type,type of case,patient type,type of patient,tb type,"
        "registration group,treatment history,history,category,case category,patient category,"
        "type de cas,type de patient,catégorie,tipo,tipo de caso,tipo de paciente,"
        "tipo de entrada,condición de ingreso,categoría,тип,тип случая,категория,"
        "группа больных,site,disease site,site of disease,localisation,localización,forma,"
        "forme,локализация",
        "indicator": "indicator,data,data element,measure,variable,series,indicateur,données,"
        "élément de données,mesure,indicador,datos,dados,elemento de datos,medida,показатель,"
        "индикатор,данные",
        "unit": "unit,units,metric,unit of measure,unité,unidad,unidade,единица,"
        "единица измерения,ед изм",
        "variant": "variant,variante,вариант",
        "code": "id,ids,uid,code,código,код,index,sort order,no,nr,n°,№,s n,serial,row,start,span,"
        "description,mid period,short name,number,numéro,número,номер,п п,identifiant,"
        "identificador,identifier,age grp start,age grp span,age start,age end,loc id,var id",
        "person": "patient,case,record,register,person,episode,cas,dossier,paciente,caso,"
        "expediente,пациент*,больно*,случа*,запис*,фио,surname,first name,last name,full name,"
        "prénom,apellido*,фамилия,имя,birth,dob,naissance,nacimiento,nascimento,рождения",
        "remark": "note,notes,comment*,remark*,source,sources,footnote*,observation*,remarque*,"
        "nota,notas,comentario*,observaci*,observaç*,fuente,fonte,примечани*,комментари*,"
        "источник,author,stored by,last updated,date modified,parent location",
    }
)

NATION: Final = re.compile(
    r"\b(moh|ministry|health|national\w*|nacional\w*|nationwide|country|whole|entire|pays|pais|"
    r"страна|стране|по|республике|total|всего|итого)\b"
)
"""Words that leave a place the whole country."""
ISSUER: Final = re.compile(
    r"\b(ministr|minist[e]r|program|department|institut|office|bureau|direct|direcc|"
    r"министер|программ|институт)"
)
PRINTING: Final = re.compile(
    r"\b(print|extract|export|updated|generated|download|version|accessed|prepared|published|"
    r"copyright|revision|citation|imprime|extrait|mis a jour|mise a jour|genere|impres|extraid|"
    r"actualiza|atualiza|generado|gerado|elaborado|обновл|выгру|сформирован|source|fuente|fonte|"
    r"источник)|©"
)
"""A line about the file, whose dates are not the table's period."""
ASIDE: Final = re.compile(
    r"\b(?:rather than|not in|non en|no en|nao em|en lugar de|plutot que?|не(?= тыс)|не в) ?\w+"
    r"|\b(?:excluding|except|without|hors|sauf|sans|excepto|excluyendo|sin|exceto|sem|без|кроме)"
    r" (?:les |las )?(?:relaps|rechut|recai|recid|рецид|retr|previously t|transf)\w*"
    r"|\b(?:not|non|other than|autres? que)[ -]?(?:an? |les )?"
    r"(?:relaps|rechut|retreat|previously treated)\w*"
    r"|\b(?:including|incl|y compris|incluid\w+|incluyendo|incluindo|включая)\b"
    r"(?![. ]*(?:les |las )?(?:relaps|rechut|recai|recid|рецид|retr|previously))[^,;()]*"
)
"""A clause that names what the numbers are not, or only a part of what they are."""
PERIODIC: Final = re.compile(
    r"quarterly|monthly|trimestri|trimestral|mensuel|mensual|квартальн|месячн"
)
IN_MONTHS: Final = re.compile(r"\b(?:months?|mths?|mois|meses|mes|мес\w*)\b")
DISTRICT: Final = re.compile(
    r"(?<!\bby )(?<!\bpar )(?<!\bpor )(?<!\bper )(?<!\band )(?<!\ball )(?<!\bet )(?<!\b[ye] )"
    r"(?<!segundo )(?<!segun )(?<!every )"
    r"\b(district|province|county|oblast|distrito|provincia|раион|область|municipality|municipio)\b"
)
