// Writes valley.msh: gmsh valley.geo -
// A valley of 500 m by 300 m in projected coordinates. The houses are holes in the mesh.
east = 512000; north = 6104000;
coarse = 30; fine = 15;

xs[] = {0, 500, 500, 500, 500, 0, 0, 0, 170, 370, 370, 170};
ys[] = {0, 0, 110, 200, 300, 300, 200, 110, 150, 150, 235, 235};
For i In {0:11}
  Point(i + 1) = {east + xs[i], north + ys[i], 0, (ys[i] == 110 || i > 7) ? fine : coarse};
EndFor
For i In {1:8}
  Line(i) = {i, i % 8 + 1};
EndFor
For i In {9:12}
  Line(i) = {i, i % 4 + 9};
EndFor
Curve Loop(1) = {1:8};
Curve Loop(2) = {9:12};

For house In {0:5}
  x = east + 195 + 55*(house % 3) + 15*Floor(house/3);
  y = north + 164 + 36*Floor(house/3);
  first = 100 + 4*house;
  For i In {0:3}
    Point(first + i) = {x + 24*(i == 1 || i == 2), y + 15*(i > 1), 0, fine};
  EndFor
  For i In {0:3}
    Line(first + i) = {first + i, first + (i + 1) % 4};
  EndFor
  Curve Loop(10 + house) = {first:first + 3};
EndFor

Plane Surface(1) = {1, 2};
Plane Surface(2) = {2, 10:15};
Physical Surface("meadow") = {1};
Physical Surface("village") = {2};
Physical Curve("upstream") = {6:8};
Physical Curve("downstream") = {2:4};
Physical Curve("ridges") = {1, 5};
Physical Curve("houses") = {100:123};

Mesh 2;
Save "valley.msh";
