kumitate: 1
source: kit.glb
parts:
  cell: {name: battery}
subassemblies:
  - [cell, foam]
order:
  - {join: [lamp, tray], before: [radio, tray]}
steps:
  - at: [radio, tray]
    text: Push the radio home.
    note: Aerial first.
    warning: It is fragile.
    torque: 0.5
    uses: [grease]
    view: [0.577, -0.577, 0.577]
    photo: kit-photos/photo-8e56d07e8390.jpg
  - after: [lamp, tray]
    text: Switch it on.
seen:  # How these parts looked, to find them again in a new export
  cell: {name: cell, at: 15 15 8.5, shape: 2800 1360 6.86 6.86 2.981}
  foam: {name: foam, at: 15 15 17, shape: 4000 1600 7.071 7.071 4.082}
  lamp: {name: lamp, at: 75 20 17.5, shape: 15000 3700 10.75 9.266 7.769}
  tray: {name: tray, at: 45.5471 19.4301 9.24772, shape: 49500 16450 28.37 13.64 7.282}
  radio: {name: radio, at: 45 17.5 15, shape: 10000 2800 9.047 7.559 7.559}
