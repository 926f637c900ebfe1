% A zero-order hold around a/(s + a)
Ts = 0.05;
a = 4;
z = tf('z', Ts);
Gz = (1 - exp(-a*Ts))/(z - exp(-a*Ts)) * z^-1;
Cz = 0.8*(z - 0.82)/(z - 1);
dt = 1e-3;
t = 0:dt:1;
Tz = feedback(Cz*Gz, 1);
