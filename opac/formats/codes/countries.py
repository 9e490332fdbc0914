"""MARC 21's codes for countries, which are not those of ISO 3166."""

# Each word is a MARC code, then the ISO code in capitals.
_PAIRS = """
aaAL aeDZ afAF agAR aiAM ajAZ amAI anAD aoAO aqAG asAS atAU auAT awAW ayAQ baBH bbBB bdBI beBE bfBS bgBD bhBZ biIO blBR
bmBM bnBA boBO bpSB brMM bsBW btBT buBG bvBV bwBY bxBN caBQ cbKH ccCN cdTD ceLK cfCG cgCD chTW ciHR cjKY ckCO clCL cmCM
cnCA coCW cqKM crCR cuCU cvCV cwCK cxCF cyCY dkDK dmBJ dqDM drDO eaER ecEC egGQ emTL erEE esSV etET faFO fgGF fiFI fjFJ
fkFK fmFM fpPF frFR fsTF ftDJ gbKI gdGD geDE ggGG ghGH giGI glGL gmGM goGA gpGP grGR gsGE gtGT guGU gvGN gwDE gyGY gzPS
hkHK hmHM hoHN htHT huHU icIS ieIE iiIN imIM ioID iqIQ irIR isIL itIT ivCI jaJP jeJE jmJM joJO keKE kgKG knKP koKR kuKW
kvXK kzKZ lbLR leLB lhLI liLT loLS lsLA luLU lvLV lyLY mcMC mfMU mgMG mjMS mkOM mlML mmMT moME mpMN mqMQ mrMA muMR mvMD
mwMW mxMX myMY mzMZ neNL ngNE nlNC nnVU noNO npNP nqNI nrNG nuNR nwMP nxNF nzNZ otYT pcPN pePE pgGW phPH pkPK plPL pnPA
poPT ppPG prPR pwPW pyPY qaQA rbRS reRE rhZW rmRO ruRU rwRW saZA scBL sdSS seSC sfST sgSN siSG sjSD slSL smSM snSX soSO
spES sqSZ srSR ssEH stMF suSA swSE sxNA sySY szCH taTJ tcTC tgTG thTH tiTN tkTM tlTK toTO trTT tsAE tuTR tvTV tzTZ uaEG
ugUG ukGB unUA usUS uvBF uyUY uzUZ vbVG vcVA veVE viVI vmVN wfWF wjPS wsWS xaCX xbCC xcMV xdKN xeMH xhNU xjSH xkLC xlPM
xmVC xnMK xoSK xrCZ xsGS xvSI yeYE zaZM
"""
_COUNTRIES = {pair[:2]: pair[2:] for pair in _PAIRS.split()}
# A third letter makes it a state or province of one of these.
_FEDERATIONS = {"a": "AU", "c": "CA", "k": "GB", "u": "US"}


def iso_country(code: str) -> str:
    """Nothing, for a code that is not known."""
    code = code.lower()
    return _FEDERATIONS.get(code[2], "") if len(code) == 3 else _COUNTRIES.get(code, "")
