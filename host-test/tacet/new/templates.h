// The files of a new project, which the build embeds from templates/.

#ifndef HOST_NEW_TEMPLATES_H
#define HOST_NEW_TEMPLATES_H

/// Stands for the plugin's name, in paths and in text.
#define NAME_MARK "@NAME@"

/// A list of these ends with a null path. A folder comes before what it holds.
typedef struct {
  const char* path;
  const char* text; ///< Null for a folder.
} Template;

extern const Template instrument_templates[];
extern const Template effect_templates[];
extern const Template cxx_templates[];

#endif
