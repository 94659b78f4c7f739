// What the window agrees on with the program that writes a bundle's Turtle.

#ifndef TACET_WINDOW_TERMS_H
#define TACET_WINDOW_TERMS_H

#include <tacet/lv2/picture.h>

// The window is built once, and each bundle gets a copy. Hosts tell interfaces apart by
// their URIs, so each copy is stamped with its own. It could look for that beside its
// file instead, but Flatpak and Nix make equal files into hard links, which the loader
// then takes for one library.
#define UNSTAMPED_URI "urn:tacet:window:unstamped"
#define STAMP_BYTES 2048U

// LV2 has groups and properties for ports alone. These give them to parameters.
#define WINDOW_HEADING TACET_WINDOW_PREFIX "heading"
#define WINDOW_HINT TACET_WINDOW_PREFIX "hint"

#endif
