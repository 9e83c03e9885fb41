# A desk-top arm with four servos. It has shapes and places only: no mates, and no screws.
#
#   kumitate mechanism examples/arm.yaml -o arm.xml
#
# Each servo and lever is drawn about its own z axis, with the servo's horn just above z = 0.
# The pose `shoulder` then stands the arm up in the xz plane.
kumitate: 1
name: Desk arm
units: mm

shapes:
  - &shoulder {position: [0, 12, 55], axis: [1, 0, 0], degrees: -90}
  - &flipped {axis: [1, 0, 0], degrees: 180}
  - &tapped {cylinder: {diameter: 1.6, height: 6}}
  - &clear {cylinder: {diameter: 2.2, height: 4}}
  - &servo
    difference:
      - sum: [{box: [36, 20, 24], at: [-26, -10, -24]}, {cylinder: {radius: 8, height: 3}}]
      - {sum: [{<<: *tapped, at: [6, 0, 0]}, {<<: *tapped, at: [0, 6, 0]},
               {<<: *tapped, at: [-6, 0, 0]}, {<<: *tapped, at: [0, -6, 0]}], at: [0, 0, -3]}
      - sum: [{<<: *tapped, at: [-22, 7, -24]}, {<<: *tapped, at: [-22, -7, -24]}]
  - &horn-holes
    sum: [{<<: *clear, at: [6, 0, 0]}, {<<: *clear, at: [0, 6, 0]},
          {<<: *clear, at: [-6, 0, 0]}, {<<: *clear, at: [0, -6, 0]}]
  - &case-holes {sum: [{<<: *clear, at: [-22, 7, 0]}, {<<: *clear, at: [-22, -7, 0]}]}
  - &end {cylinder: {radius: 13, height: 4}}
  - &lever
    difference:
      - sum: [*end, {box: [90, 26, 4], at: [0, -13, 0]}, {<<: *end, at: [90, 0, 0]}]
      - *horn-holes
      - {<<: *case-holes, at: [90, 0, 0]}
      - {box: [36, 10, 4], at: [20, -5, 0]}
  # The upper arm rises at 60°, so the elbow is at (45, -77.94) in the shoulder's frame.
  - &elbow [45, -77.942286, 0]
  - &wrist [135, -77.942286, 0]

parts:
  base:
    colour: "#3b4350"
    shape:
      difference: [{cylinder: {radius: 50, height: 4}, at: [0, 0, 2]}, {<<: *case-holes, at: [0, 0, 2]}]
  waist-servo: {name: waist servo, colour: "#22262c", shape: *servo, pose: {position: [0, 0, 30]}}
  turret:
    colour: "#e8780f"
    shape:
      difference:
        - sum:
            - {cylinder: {radius: 33, height: 4}, at: [0, 0, 33]}
            - {box: [40, 4, 30], at: [-28, -16, 36]}
        - {<<: *horn-holes, at: [0, 0, 33]}
        - {<<: *case-holes, pose: {position: [0, -16, 55], axis: [1, 0, 0], degrees: -90}}
  shoulder-servo: {name: shoulder servo, colour: "#22262c", shape: *servo, pose: *shoulder}
  upper-arm:
    name: upper arm
    colour: "#d9dde3"
    pose: *shoulder
    shape: {<<: *lever, pose: {position: [0, 0, 3], degrees: -60}}
  elbow-servo:
    name: elbow servo
    colour: "#22262c"
    pose: *shoulder
    shape:
      sum: [{sum: [{<<: *servo, pose: *flipped}], at: [90, 0, -21]}]
      pose: {degrees: -60}
  forearm:
    colour: "#e8780f"
    pose: *shoulder
    shape: {sum: [{<<: *lever, at: [0, 0, -28]}], at: *elbow}
  wrist-servo: {name: wrist servo, colour: "#22262c", pose: *shoulder, shape: {<<: *servo, at: *wrist}}
  hook:
    colour: "#d9dde3"
    pose: *shoulder
    shape:
      difference:
        - sum:
            - {<<: *end, at: [0, 0, 3]}
            - prism: {polygon: [[0, -13], [42, -6], [54, 14], [48, 16], [37, 4], [0, 13]], height: 4}
              at: [0, 0, 3]
        - {<<: *horn-holes, at: [0, 0, 3]}
      at: *wrist
