// Writes aerofoil.msh: gmsh aerofoil.geo -
// A NACA 0012 section of chord 1 with a sharp trailing edge, inside a circle, in triangles curved to degree 3.
radius = 40; points = 40;

For i In {0:2*points - 1}
  s = Cos(Pi*i/(2*points));
  x = s^2;
  half = 0.6*(0.2969*Abs(s) - 0.126*x - 0.3516*x^2 + 0.2843*x^3 - 0.1036*x^4);
  Point(i + 1) = {x, (i < points ? 1 : -1)*half, 0};
EndFor
Spline(1) = {1:2*points, 1};

Point(200) = {0.5, 0, 0};
For i In {0:3}
  Point(201 + i) = {0.5 + radius*Cos(i*Pi/2), radius*Sin(i*Pi/2), 0};
EndFor
For i In {0:3}
  Circle(2 + i) = {201 + i, 200, 201 + (i + 1) % 4};
EndFor

Curve Loop(1) = {2:5};
Curve Loop(2) = {1};
Plane Surface(1) = {1, 2};
Physical Surface("air") = {1};
Physical Curve("wing") = {1};
Physical Curve("far") = {2:5};

// Elements grow with the distance from the two edges.
Field[1] = MathEval;
Field[1].F = "Min(0.01 + 0.55*Sqrt(x^2 + y^2), 0.02 + 0.55*Sqrt((x - 1)^2 + y^2))";
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.ElementOrder = 3;
Mesh 2;
Save "aerofoil.msh";
