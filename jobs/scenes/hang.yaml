# A square sheet swings from two corners, one linearised step at a time: the speed benchmark.
duration: 0.4
cloths:
  - name: sheet
    sheet: {size: [1, 1], vertices: [128, 128]}
    material: {density: 0.2, stretch: 1000, shear: 100, bend: 1.0e-5}
    pins:
      - box: [[-0.5001, -1, -0.5001], [-0.4999, 1, -0.4999]]
      - box: [[0.4999, -1, -0.5001], [0.5001, 1, -0.4999]]
contact: {response: none}
solver: {tolerance: 1.0e-4, newton_iterations: 1}
