# A sheet gathers in a slippery funnel, slides through it and lands on the floor.
duration: 2.4
cloths:
  - name: sheet
    sheet: {size: [0.8, 0.8], vertices: [65, 65]}
    rotate: [10, 20, 0]
    translate: [0.04, 1.5, 0]
    material: {density: 0.2, stretch: 1000, shear: 100, bend: 2.0e-6, friction: 0.3}
obstacles:
  - mesh: funnel.obj
    translate: [0, 0.6, 0]
    friction: 0.05
  - plane: {point: [0, 0, 0], normal: [0, 1, 0]}
contact: {thickness: 0.002}
