from mctp._core.search import knobs
D = dict(w0=(0,1),wmin=(1,.02),wglobal=(2,0),lenfall=(3,.5),blink=(4,.01),p_random=(5,.4),p_centre=(6,.4),p_far=(7,.65),
 merit0=(8,.33),merit1=(9,.6),noise=(10,.5),p_noise=(11,.5),gamble=(12,.05),eager=(13,.3),toll=(14,.05),longest=(15,10),removed=(16,8),
 same=(17,.3),split=(18,.5),keep=(19,.7),gaps=(20,1),basegap=(21,.3),lenslack=(22,0),depth=(23,3),b1=(24,6),b2=(25,4),b3=(26,3),
 reach=(27,8),p_wide=(28,.05),wide=(29,24),p_x=(30,.3),kick=(31,0),kicklen=(32,4),p_tgap=(33,.3),p_extra=(34,.05),p_pad=(35,.05),p_short=(36,.05),
 relief=(37,.5),p_aim=(38,.1),aimw=(39,1),p_trouble=(40,.1),walk=(41,100),focus=(42,4),period=(43,16),rise=(44,1.1),rise0=(45,1.5),short=(46,3),p_rep=(47,.2),scan=(48,200),passing=(49,2),cpu=(99,0))
P = {}
def setk(**kw):
    P.clear(); P.update(kw)
    for n,(i,v) in D.items(): knobs.put(i, kw.get(n,v))
setk()
