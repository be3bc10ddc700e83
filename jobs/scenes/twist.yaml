# One end of a weightless strip makes three turns, wringing it into dense self-contact.
duration: 3
gravity: [0, 0, 0]
cloths:
  - name: strip
    sheet: {size: [1, 0.3], vertices: [151, 46]}
    material: {density: 0.2, stretch: 1000, shear: 100, bend: 1.0e-5, friction: 0.3}
    pins:
      - box: [[-0.51, -1, -1], [-0.499, 1, 1]]
      - box: [[0.499, -1, -1], [0.51, 1, 1]]
        motion:
          keys: [{time: 0}, {time: 3, rotate: [1080, 0, 0], translate: [-0.2, 0, 0]}]
contact: {thickness: 0.001}
