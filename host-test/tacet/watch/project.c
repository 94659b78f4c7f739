#include "project.h"

#include "hosting/folder.h"

#include <dirent.h>
#include <fts.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define MAKEFILES "Makefile makefile GNUmakefile"
#define SOURCE_EXTENSIONS ".c .h .cc .cpp .cxx .hh .hpp .inc .mk .dsp .lib .scm"

static bool is_among(const char* word, const char* words)
{
  const size_t length = strlen(word);
  for (const char* at = words; length && (at = strstr(at, word)); ++at) {
    if ((at == words || at[-1] == ' ') && (at[length] == ' ' || !at[length])) {
      return true;
    }
  }
  return false;
}

static const char* extension_of(const char* name)
{
  const char* const dot = strrchr(name, '.');
  return dot ? dot : "";
}

static bool has_makefile(const char* folder)
{
  DIR* const directory = opendir(folder);
  bool found = false;
  for (const struct dirent* entry; directory && (entry = readdir(directory));) {
    found = found || is_among(entry->d_name, MAKEFILES);
  }
  return directory && !closedir(directory) && found;
}

bool project_open(Project* project, const char* name, Error* error)
{
  *project = (Project){.name = name};
  struct stat status;
  if (stat(name, &status)) {
    return fail_file(error, "watch", name);
  }
  if (S_ISDIR(status.st_mode)) {
    return has_makefile(name)
               ? path_absolute(&project->path, name, error)
               : fail(error, "cannot watch '%s': it has no Makefile", name);
  }
  if (is_among(extension_of(name), ".scm .sc .ss")) {
    project->compiler = "tacet-scheme";
  } else if (!strcmp(extension_of(name), ".dsp")) {
    project->compiler = "tacet-faust";
    project->library = ".lib";
  } else {
    return fail(error,
                "cannot watch '%s': name a project's folder, a Scheme file (.scm) or "
                "a Faust file (.dsp)",
                name);
  }
  return path_absolute(&project->path, name, error);
}

// An editor may save by renaming a new file, within the clock's resolution.
static void add_source(Sources* sources, const char* name, const struct stat* status)
{
  const uint64_t facts[] = {status->st_ino, (uint64_t)status->st_size,
                            (uint64_t)status->st_mtim.tv_sec,
                            (uint64_t)status->st_mtim.tv_nsec};
  uint64_t hash = 0;
  for (size_t i = 0; i < sizeof(facts) / sizeof(facts[0]); ++i) {
    hash = (hash ^ facts[i]) * 0x9E3779B97F4A7C15U;
    hash ^= hash >> 32U;
  }
  sources->sum += hash;

  Error ignored;
  const double time =
      (double)status->st_mtim.tv_sec + 1e-9 * (double)status->st_mtim.tv_nsec;
  if (time > sources->newest_time &&
      path_format(&sources->newest, &ignored, "%s", name)) {
    sources->newest_time = time;
  }
}

static bool is_source(const Project* project, const char* name)
{
  const char* const extension = extension_of(name);
  return *name != '.' && (project->compiler ? !strcmp(extension, project->library)
                                            : is_among(extension, SOURCE_EXTENSIONS) ||
                                                  is_among(name, MAKEFILES));
}

static bool holds_sources(const Project* project, const char* name)
{
  return !project->compiler && *name != '.' && strcmp(name, "build") != 0 &&
         strcmp(extension_of(name), ".lv2") != 0;
}

static void scan_folder(Sources* sources, const Project* project, Path folder)
{
  char* const roots[] = {folder.text, NULL};
  FTS* const tree = fts_open(roots, FTS_LOGICAL | FTS_NOCHDIR, NULL);
  if (!tree) {
    return;
  }
  for (FTSENT* entry; (entry = fts_read(tree));) {
    if (entry->fts_info == FTS_F && is_source(project, entry->fts_name)) {
      const char* const within = entry->fts_path + strlen(folder.text);
      add_source(sources, within + (*within == '/'), entry->fts_statp);
    } else if (entry->fts_info == FTS_D && entry->fts_level &&
               !holds_sources(project, entry->fts_name)) {
      fts_set(tree, entry, FTS_SKIP);
    }
  }
  fts_close(tree);
}

Sources project_scan(const Project* project)
{
  Sources sources = {0};
  struct stat status;
  if (!project->compiler) {
    scan_folder(&sources, project, project->path);
  } else if (!stat(project->path.text, &status)) {
    add_source(&sources, project->name, &status);
  }
  if (project->library) {
    scan_folder(&sources, project, path_parent(&project->path));
  }
  return sources;
}

static unsigned count_bundles(Path* bundle, const char* folder, const char* within)
{
  Path path;
  Error ignored;
  DIR* const directory =
      path_format(&path, &ignored, "%s%s", folder, within) ? opendir(path.text) : NULL;
  if (!directory) {
    return 0;
  }
  unsigned count = 0;
  for (const struct dirent* entry; (entry = readdir(directory));) {
    count += *entry->d_name != '.' && !strcmp(extension_of(entry->d_name), ".lv2") &&
             strstr(entry->d_name, ".preset.lv2") == NULL &&
             path_format(bundle, &ignored, "%s/%s", path.text, entry->d_name);
  }
  closedir(directory);
  return count;
}

bool project_find_bundle(Path* bundle, const char* folder, Error* error)
{
  unsigned count = count_bundles(bundle, folder, "");
  count = count ? count : count_bundles(bundle, folder, "/build");
  return count == 1 ||
         fail(error, "the build left %u bundles in '%s', and there must be one", count,
              folder);
}

static bool copy_entry(const char* bundle, const char* copy, const char* name,
                       Error* error)
{
  Path from;
  Path to;
  if (!path_format(&from, error, "%s/%s", bundle, name) ||
      !path_format(&to, error, "%s/%s", copy, name)) {
    return false;
  }
  if (is_among(extension_of(name), ".so .ttl") || strstr(name, ".so.")) {
    return folder_copy_file(from.text, to.text, error);
  }
  return !symlink(from.text, to.text) || fail_file(error, "write", to.text); // Samples
}

bool project_copy_bundle(Path* copy, const char* bundle, const char* folder,
                         Error* error)
{
  if (!path_format(copy, error, "%s%s", folder, strrchr(bundle, '/'))) {
    return false;
  }
  DIR* const directory = mkdir(copy->text, S_IRWXU) ? NULL : opendir(bundle);
  if (!directory) {
    return fail_file(error, "copy", bundle);
  }
  bool copied = true;
  for (const struct dirent* entry; copied && (entry = readdir(directory));) {
    copied =
        *entry->d_name == '.' || copy_entry(bundle, copy->text, entry->d_name, error);
  }
  closedir(directory);
  return copied;
}
