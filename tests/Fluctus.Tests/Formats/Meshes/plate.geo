// Writes the plate-* files: gmsh plate.geo -
// The rectangle [0, 2] x [0, 1], as two triangles and one quad of order 2, with overlapping groups.
Point(1) = {0, 0, 0};
left[] = Extrude {0, 1, 0} { Point{1}; Layers{1}; };
west[] = Extrude {1, 0, 0} { Curve{left[1]}; Layers{1}; };
east[] = Extrude {1, 0, 0} { Curve{west[0]}; Layers{1}; Recombine; };
Physical Surface("all", 1) = {west[1], east[1]};
Physical Surface("east part", 2) = {east[1]};
Physical Curve("ends", 1) = {left[1], east[0]};
Physical Curve(7) = {-left[1]};

Mesh.ElementOrder = 2;
Mesh 2;
Mesh.MshFileVersion = 2.2; Save "plate-2.2.msh";
Mesh.MshFileVersion = 4.0; Save "plate-4.0.msh";
Mesh.MshFileVersion = 4.1; Save "plate-4.1.msh";
Mesh.Binary = 1;
Mesh.SaveParametric = 1;
Mesh.MshFileVersion = 2.2; Save "plate-2.2-binary-parametric.msh";
Mesh.SaveAll = 1;
PartitionMesh 2;
Mesh.MshFileVersion = 4.1; Save "plate-4.1-binary-parametric-partitioned.msh";
