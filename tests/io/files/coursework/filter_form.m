b = [0 0.2 0.1];
r = 0.9; theta = pi/6;
a = real(poly(r*exp([1i -1i]*theta)));
a(end+1) = 0.01;
H = filt(b, a, 0.01);
switch numel(a)
    case 3, disp('second order')
    otherwise, disp('higher')
end
