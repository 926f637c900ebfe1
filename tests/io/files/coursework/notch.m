s = tf('s');
f0 = 50;  wn = 2*pi*f0;
zeta = 1/sqrt(2);
P = wn^2/(s^2 + 2*zeta*wn*s + wn^2) * ...   the drive
    1/(0.02*s + 1);
C = 3*(1 + 1/(0.1*s));
L = C*P;
T = L/(1 + L);
[gm, pm] = margin(L);
if pm < 30
    warning('small margin')
end
