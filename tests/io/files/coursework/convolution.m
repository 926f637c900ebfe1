num = 12*conv([1 0.5], [1 4]);
den = conv(conv([1 0], poly([-1 -2])), [1 2*cosd(60) 1]);
G = tf(num, den);
for K = [1 2 5]
    T = feedback(K*G, 1);
    disp(pole(T).')
end
