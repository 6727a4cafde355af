from mctp._core.search import knobs
D = dict(w0=(0,1),wmin=(1,.07),maxout=(2,.35),lenfall=(3,.5),blink=(4,.18),p_random=(5,.3),p_centre=(6,.5),p_far=(7,.8),
 merit0=(8,.33),merit1=(9,.6),noise=(10,1),p_noise=(11,.5),gamble=(12,.03),eager=(13,.85),toll=(14,.4),longest=(15,6),removed=(16,6.5),
 same=(17,.1),split=(18,.3),keep=(19,.7),gaps=(20,1),basegap=(21,.4),lenslack=(22,1),depth=(23,3),b1=(24,7),b2=(25,3),b3=(26,3),
 reach=(27,5),p_wide=(28,.05),wide=(29,16),p_x=(30,.4),kick=(31,0),kicklen=(32,4),p_tgap=(33,.12),p_extra=(34,.02),p_pad=(35,.12),p_short=(36,.15),
 relief=(37,.5),p_aim=(38,.2),aimw=(39,1),p_trouble=(40,.1),walk=(41,400),focus=(42,4),period=(43,.35),rise=(44,1.2),rise0=(45,1.5),short=(46,2),p_rep=(47,.3),scan=(48,200),passing=(49,1),spread=(50,.25),p_swap=(51,.9),spoil=(52,1),unpin=(53,.5),p_big=(54,.02),out=(55,1.3),reachreq=(56,3),wild=(57,25),longdiv=(58,14),cpu=(99,0))
P = {}
def setk(**kw):
    P.clear(); P.update(kw)
    for n,(i,v) in D.items(): knobs.put(i, kw.get(n,v))
setk()
