zeta = 0.3; wn = 4;
p1 = -zeta*wn + 1i*wn*sqrt(1 - zeta^2);
p = [p1, conj(p1), -10];
z = -3;
k = abs(prod(p))/3;
sys = zpk(z, p, k)
pole(sys);
