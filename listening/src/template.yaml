# A localisation test. Angles are degrees from the front, positive to the left.
format: 1
method: scale          # point, adjust, scale or discriminate
angles: [-30, -20, -10, 0, 10, 20, 30]
repeats: 2             # trials at each angle; for discriminate, staircases
training: 3            # trials with feedback before the test; they do not count
stimulus: bursts       # bursts or pulses
level: -23             # of a burst, in dBFS
panning: vbap          # vbap or ambisonics
# order: 2             # for ambisonics; left out, what the layout can carry
# seed: 1              # left out, each listener gets an order of their own
# name: VBAP, front    # what reports call this condition
