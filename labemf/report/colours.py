"""Okabe and Ito's colours, which suit the colour-blind, on a light or a dark ground."""

BLUE, ORANGE, GREEN, GREY = "#1f86c4", "#d55e00", "#009e73", "#8a8f98"
SERIES = (BLUE, ORANGE, "#cc79a7", "#e69f00", "#56b4e9")
