// Writes basin.msh: gmsh basin.geo -
// A section of 24 km by 11 km, with a basin 8 km wide and 1.2 km deep. Slow sediment has short waves, and so small elements.
coarse = 1400; fine = 520;

xs[] = {-12000, -12000, 12000, 12000, 8000, 0, 1500, 4000, 6500};
ys[] = {0, -11000, -11000, 0, 0, 0, -950, -1200, -950};
For i In {0:8}
  Point(i + 1) = {xs[i], ys[i], 0, i < 4 ? coarse : fine};
EndFor
For i In {1:6}
  Line(i) = {i, i % 6 + 1};
EndFor
Spline(7) = {6:9, 5};

Curve Loop(1) = {1:4, -7, 6};
Curve Loop(2) = {5, 7};
Plane Surface(1) = {1};
Plane Surface(2) = {2};
Physical Surface("rock") = {1};
Physical Surface("sediment") = {2};
Physical Curve("ground") = {4:6};
Physical Curve("deep") = {1:3};

Mesh 2;
Save "basin.msh";
