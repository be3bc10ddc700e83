# A flag on a pole, in a wind that meets it at a slant.
duration: 3
wind: {velocity: [8, 0, 3]}
cloths:
  - name: flag
    sheet: {size: [1.2, 0.8], vertices: [73, 49]}
    rotate: [90, 0, 0]
    translate: [0.6, 2, 0]
    material: {density: 0.1, stretch: 1000, shear: 100, bend: 1.0e-5}
    pins:
      - box: [[-0.001, 0, -1], [0.001, 3, 1]]
obstacles:
  - cylinder: {from: [-0.025, 0, 0], to: [-0.025, 2.45, 0], radius: 0.02}
contact: {thickness: 0.002}
