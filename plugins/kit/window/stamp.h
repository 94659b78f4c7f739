// The window is built once, and each bundle gets a copy. Hosts tell interfaces apart by
// their URIs, so the program that writes a bundle's Turtle stamps the copy with its
// own.
//
// A copy could look for the URI beside its file instead. But Flatpak and Nix make equal
// files into hard links, which the loader then takes for one library.

#ifndef TACET_WINDOW_STAMP_H
#define TACET_WINDOW_STAMP_H

/// What stands at the start of the room for the URI, until it is stamped.
#define UNSTAMPED_URI "urn:tacet:window:unstamped"
#define STAMP_BYTES 2048U

#endif
