#include "build.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/// The compiler that was installed with this program, or else the one in PATH.
static Path find_compiler(const char* name)
{
  Path program;
  Path found;
  Error ignored;
  if (!realpath("/proc/self/exe", program.text) ||
      !path_format(&found, &ignored, "%s/%s", path_parent(&program).text, name) ||
      !path_exists(found.text)) {
    path_format(&found, &ignored, "%s", name);
  }
  return found;
}

// It has a process group of its own, by which all of it can be ended.
static int spawn(pid_t* process, const char* const* argv, bool quiet)
{
  sigset_t ignored_here;
  sigemptyset(&ignored_here);
  sigaddset(&ignored_here, SIGPIPE);
  sigaddset(&ignored_here, SIGXFSZ);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigdefault(&attributes, &ignored_here);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGDEF);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  if (quiet) {
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
  }
  const int status = posix_spawnp(process, argv[0], &actions, &attributes,
                                  (char* const*)argv, environ);
  posix_spawn_file_actions_destroy(&actions);
  posix_spawnattr_destroy(&attributes);
  return status;
}

bool build_start(Build* build, const Project* project, const char* folder,
                 const char* stale, Error* error)
{
  const char* const path = project->path.text;
  const Path program =
      project->compiler ? find_compiler(project->compiler) : (Path){"make"};
  const char* const compile[] = {program.text, path, "-o", folder, NULL};
  const char* const make[] = {program.text,        "-s",  "-j4", "-C", path,
                              stale ? "-W" : NULL, stale, NULL};
  pid_t process = 0;
  errno = spawn(&process, project->compiler ? compile : make, project->compiler);
  build->process = errno ? 0 : process;
  return build->process || fail_file(error, "run", program.text);
}

bool build_has_ended(Build* build, bool* succeeded)
{
  int status = 0;
  const pid_t ended = waitpid(build->process, &status, WNOHANG);
  if (ended) {
    *succeeded = ended == build->process && !status;
    build->process = 0;
  }
  return ended;
}

void build_cancel(Build* build)
{
  if (build->process) {
    kill(-build->process, SIGTERM);
    while (waitpid(build->process, NULL, 0) < 0 && errno == EINTR) {
    }
    build->process = 0;
  }
}
