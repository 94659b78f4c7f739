// Writes the Turtle of a valid plugin.

#ifndef TACET_KIT_TURTLE_H
#define TACET_KIT_TURTLE_H

#include "../src/layout.h"

#include <stdio.h>

/// `binary` is the name of the shared object's file.
void tacet_turtle_manifest(FILE* out, const Layout* layout, const char* binary);

/// Ends the manifest with the generic `window`, or else the plugin's own interface, if
/// any.
void tacet_turtle_interface(FILE* out, const Layout* layout, bool window);

/// Copies the generic window into the bundle of the plugin `uri`, or prints why not.
bool tacet_copy_window(const char* window, const char* folder, const char* uri);

void tacet_turtle_plugin(FILE* out, const Layout* layout);

void tacet_turtle_presets(FILE* out, const Layout* layout);

/// Continues the plugin's statement with its ports.
void tacet_turtle_ports(FILE* out, const Layout* layout);

/// Continues the statement of a control's or a CV's port.
void tacet_turtle_control(FILE* out, const Layout* layout, const TacetControl* control);

/// These write statements of their own.
void tacet_turtle_audio_groups(FILE* out, const Layout* layout);
void tacet_turtle_control_groups(FILE* out, const Layout* layout);
void tacet_turtle_parameters(FILE* out, const Layout* layout);

/// Like fprintf(), with these conversions alone:
///   %s  text that is valid Turtle as it stands
///   %q  text, as a string literal
///   %t  text, within a string literal
///   %r  a URI, as a prefixed name where there is one
///   %e  text, percent-encoded as part of a URI
///   %p  a relative path, likewise
///   %u  an unsigned
///   %f  a float, passed as a double, in the fewest digits that read back the same
void tacet_turtle_print(FILE* out, const char* format, ...);

/// Says that the file is generated, and declares the prefixes.
void tacet_turtle_begin(FILE* out);

/// Prints `format`, which converts `text`, if that is neither null nor empty.
void tacet_turtle_optional(FILE* out, const char* format, const char* text);

#endif
