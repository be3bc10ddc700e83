# A flared dress settles on a dressmaker's figure, which then makes a full turn.
duration: 3
drag: 0.5
cloths:
  - name: dress
    mesh: dress.obj
    refine: 1
    material: {density: 0.15, stretch: 1000, shear: 100, bend: 5.0e-6, friction: 0.5}
obstacles:
  - mesh: figure.obj
    motion:
      keys:
        - {time: 0.5}
        - {time: 0.8, rotate: [0, 25, 0]}
        - {time: 1.1, rotate: [0, 90, 0]}
        - {time: 1.7, rotate: [0, 270, 0]}
        - {time: 2.0, rotate: [0, 335, 0]}
        - {time: 2.3, rotate: [0, 360, 0]}
contact: {thickness: 0.002}
