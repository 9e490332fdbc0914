"""Languages (ISO 639-1 to ISO 639-2/B), and the French names of countries as they were when BABINAT was in use."""


def _table(entries: str) -> dict[str, str]:
    return {entry[:2]: entry[3:] for entry in map(str.strip, entries.split(","))}


LANGUAGES = _table("""
aa aar, ab abk, ae ave, af afr, ak aka, am amh, an arg, ar ara, as asm, av ava, ay aym, az aze, ba bak, be bel,
bg bul, bh bih, bi bis, bm bam, bn ben, bo tib, br bre, bs bos, ca cat, ce che, ch cha, co cos, cr cre, cs cze,
cu chu, cv chv, cy wel, da dan, de ger, dv div, dz dzo, ee ewe, el gre, en eng, eo epo, es spa, et est, eu baq,
fa per, ff ful, fi fin, fj fij, fo fao, fr fre, fy fry, ga gle, gd gla, gl glg, gn grn, gu guj, gv glv, ha hau,
he heb, hi hin, ho hmo, hr hrv, ht hat, hu hun, hy arm, hz her, ia ina, id ind, ie ile, ig ibo, ii iii, ik ipk,
io ido, is ice, it ita, iu iku, ja jpn, jv jav, ka geo, kg kon, ki kik, kj kua, kk kaz, kl kal, km khm, kn kan,
ko kor, kr kau, ks kas, ku kur, kv kom, kw cor, ky kir, la lat, lb ltz, lg lug, li lim, ln lin, lo lao, lt lit,
lu lub, lv lav, mg mlg, mh mah, mi mao, mk mac, ml mal, mn mon, mr mar, ms may, mt mlt, my bur, na nau, nb nob,
nd nde, ne nep, ng ndo, nl dut, nn nno, no nor, nr nbl, nv nav, ny nya, oc oci, oj oji, om orm, or ori, os oss,
pa pan, pi pli, pl pol, ps pus, pt por, qu que, rm roh, rn run, ro rum, ru rus, rw kin, sa san, sc srd, sd snd,
se sme, sg sag, si sin, sk slo, sl slv, sm smo, sn sna, so som, sq alb, sr srp, ss ssw, st sot, su sun, sv swe,
sw swa, ta tam, te tel, tg tgk, th tha, ti tir, tk tuk, tl tgl, tn tsn, to ton, tr tur, ts tso, tt tat, tw twi,
ty tah, ug uig, uk ukr, ur urd, uz uzb, ve ven, vi vie, vo vol, wa wln, wo wol, xh xho, yi yid, yo yor, za zha,
zh chi, zu zul
""")

COUNTRIES = _table("""
AO Angola, AR Argentine, AU Australie, BE Belgique, BF Burkina Faso, BI Burundi, BJ Bénin, BR Brésil, CA Canada,
CF République centrafricaine, CG Congo, CH Suisse, CI Côte d'Ivoire, CM Cameroun, CN Chine, CO Colombie,
CR Costa Rica, CV Cap-Vert, DE Allemagne, DJ Djibouti, DZ Algérie, EG Égypte, ES Espagne, ET Éthiopie, FR France,
GA Gabon, GB Royaume-Uni, GF Guyane, GH Ghana, GM Gambie, GN Guinée, GP Guadeloupe, GW Guinée-Bissau, HT Haïti,
ID Indonésie, IN Inde, IT Italie, JP Japon, KE Kenya, KM Comores, MA Maroc, MG Madagascar, ML Mali,
MQ Martinique, MR Mauritanie, MU Maurice, MX Mexique, MY Malaisie, MZ Mozambique, NC Nouvelle-Calédonie,
NE Niger, NG Nigéria, NL Pays-Bas, PE Pérou, PH Philippines, PT Portugal, RE Réunion, RW Rwanda, SN Sénégal,
TD Tchad, TG Togo, TH Thaïlande, TN Tunisie, US États-Unis, VN Viet Nam, ZR Zaïre
""")
