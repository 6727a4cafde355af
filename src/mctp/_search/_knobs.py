from mctp._core.search import knobs
D = dict(w0=(0,1),wmin=(1,.1),wglobal=(2,1),lenfall=(3,.5),blink=(4,.01),p_random=(5,.4),p_centre=(6,.4),p_far=(7,.8),
 merit0=(8,.33),merit1=(9,.6),noise=(10,.5),p_noise=(11,.5),gamble=(12,.05),eager=(13,.5),toll=(14,.2),longest=(15,6),removed=(16,7),
 same=(17,.1),split=(18,.5),keep=(19,.7),gaps=(20,1),basegap=(21,.3),lenslack=(22,0),depth=(23,3),b1=(24,6),b2=(25,4),b3=(26,3),
 reach=(27,5),p_wide=(28,.05),wide=(29,16),p_x=(30,.2),kick=(31,0),kicklen=(32,4),p_tgap=(33,.4),p_extra=(34,.02),p_pad=(35,.05),p_short=(36,.05),
 relief=(37,.5),p_aim=(38,.2),aimw=(39,1),p_trouble=(40,.1),walk=(41,100),focus=(42,4),period=(43,4),rise=(44,1.1),rise0=(45,1.5),short=(46,3),p_rep=(47,.3),scan=(48,200),passing=(49,2),spread=(50,.3),p_swap=(51,.9),spoil=(52,1),unpin=(53,.5),p_big=(54,.03),cpu=(99,0))
P = {}
def setk(**kw):
    P.clear(); P.update(kw)
    for n,(i,v) in D.items(): knobs.put(i, kw.get(n,v))
setk()
