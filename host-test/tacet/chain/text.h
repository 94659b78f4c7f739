// Text for people, JSON and XML.  Bytes that are not UTF-8 become U+FFFD.

#ifndef HOST_TEXT_H
#define HOST_TEXT_H

#include <stdio.h>

typedef struct {
  char text[32];
} Timecode;

/// "1:07.3", or with hours "2:01:07.3".
Timecode timecode(double seconds);

/// Writes a JSON string, with its quotes.
void write_json_string(FILE* out, const char* text);

/// Writes a JSON number, or null if it is not finite.
void write_json_number(FILE* out, double number);

/// Writes the content of an XML element.
void write_xml_text(FILE* out, const char* text);

#endif
