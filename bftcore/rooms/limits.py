"""The limits of rooms. docs/rooms.md states them."""

DAYS = {"class": 30, "panel": 180}
ROOMS, ROOMS_PER_ADDRESS = 500, 50
PARTICIPANTS = 1000
MARKS, POINTS_PER_PERSON = 100_000, 1000
STROKES_PER_PERSON, STROKE_POINTS = 8, 400
NAME_LENGTH = 40
SCENARIO_BYTES, PICTURE_BYTES, ANSWER_BYTES = 10_000_000, 1_000_000, 200_000

# A participant or an expert may act BURST times at once, and RATE times a second from then on.
RATE, BURST = 10, 60
REMEMBERED_ACTIONS = 2000

# Wrong codes within GUESS_SECONDS, from one address and from all together.
GUESSES_PER_ADDRESS, GUESSES, GUESS_SECONDS = 300, 3000, 600
