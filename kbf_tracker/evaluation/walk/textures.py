"""Pictures of the hall's surfaces and people, as uint8 BGRA."""

import math

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array

PIXELS_A_METRE = 40
PERSON_SIDES = 0.56, 1.75

_SKIN, _HAIR = (140, 170, 225, 255), (35, 45, 70, 255)
_COAT, _SLEEVE, _BAND = (45, 60, 200, 255), (35, 45, 160, 255), (225, 235, 240, 255)
_TROUSERS, _PACK = (110, 65, 40, 255), (50, 170, 215, 255)
RED = _COAT, _SLEEVE, _TROUSERS, _PACK
GREEN = (60, 150, 50, 255), (45, 115, 40, 255), (50, 50, 50, 255), (150, 110, 70, 255)


def floor(rng: np.random.Generator) -> Array:
    """Mottled tiles, which repeat after eight metres."""
    shades = rng.normal(0, 9, (16, 16, 1)).repeat(20, axis=0).repeat(20, axis=1)
    picture = _mottled(rng, 8, 8, (150, 165, 170)) + shades
    picture[::20] = picture[:, ::20] = 0.85 * picture[0, 0]
    return _opaque(picture)


def wall(rng: np.random.Generator, width: float, height: float) -> Array:
    """Plaster with a skirting board and posters."""
    picture = _mottled(rng, width, height, (195, 210, 215))
    picture[-6:] = 70, 85, 110
    for left in range(15, picture.shape[1] - 40, 70):
        top, colours = int(rng.integers(25, 45)), rng.uniform(60, 220, (3, 2, 3))
        picture[top : top + 36, left : left + 30] = colours.repeat(12, axis=0).repeat(15, axis=1)
    return _opaque(picture)


def boards(rng: np.random.Generator, width: float, height: float) -> Array:
    """For a door or a trolley."""
    picture = _mottled(rng, width, height, (75, 120, 160))
    picture[::12] *= 0.7
    return _opaque(picture)


def person(walked: float, clothes: tuple[tuple[int, ...], ...] = RED) -> Array:
    """Someone with a rucksack, whose arms and legs swing with the metres `walked`."""
    coat, sleeve, trousers, pack = clothes
    picture, swing = np.zeros((175, 56, 4), np.uint8), math.sin(2 * math.pi * walked / 1.3)
    for side in (-1, 1):
        foot = 28 + 9 * side, round(169 - 9 * max(0.0, side * swing))
        cv2.line(picture, (28 + 8 * side, 95), foot, trousers, 13)
        hand = 28 + 23 * side, round(90 + 6 * side * swing)
        cv2.line(picture, (28 + 20 * side, 36), hand, sleeve, 8)
        cv2.circle(picture, hand, 4, _SKIN, cv2.FILLED)
    cv2.rectangle(picture, (10, 29), (46, 96), coat, cv2.FILLED)
    cv2.rectangle(picture, (10, 82), (46, 87), _BAND, cv2.FILLED)
    cv2.rectangle(picture, (17, 39), (39, 73), pack, cv2.FILLED)
    cv2.rectangle(picture, (21, 57), (35, 68), _HAIR, 1)
    cv2.rectangle(picture, (24, 20), (32, 29), _SKIN, cv2.FILLED)
    cv2.ellipse(picture, (28, 12), (10, 12), 0, 0, 360, _HAIR, cv2.FILLED)
    return picture


def _mottled(rng: np.random.Generator, width: float, height: float, colour: tuple) -> Array:
    size = round(width * PIXELS_A_METRE), round(height * PIXELS_A_METRE)
    coarse = rng.normal(0, 4, (size[1] // 8 + 1, size[0] // 8 + 1))
    return cv2.resize(coarse, size, interpolation=cv2.INTER_CUBIC)[..., None] + colour


def _opaque(picture: Array) -> Array:
    return cv2.cvtColor(picture.clip(0, 255).astype(np.uint8), cv2.COLOR_BGR2BGRA)
