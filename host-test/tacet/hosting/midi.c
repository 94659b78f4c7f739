#include "midi.h"

#include "midi_ports.h"
#include "path.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_FILE_SIZE ((size_t)MIDI_MAX_FILE_MIB << 20U)
#define DEFAULT_TEMPO 500000U // Microseconds per quarter note
#define CHUNK_HEADER_SIZE 8U

typedef struct {
  uint32_t format;
  uint32_t tracks;
  uint32_t ticks_per_quarter; ///< Or 0 for SMPTE time, which has no tempo
  double ticks_per_second;    ///< For SMPTE time
} Header;

typedef struct {
  const uint8_t* id;
  Bytes body;
  size_t missing; ///< Bytes of the body that lie beyond the end of the file
} Chunk;

typedef uint32_t (*SizeReader)(const uint8_t* at);

static uint32_t midi_size(const uint8_t* at)
{
  return bytes_big_endian(at, 4);
}

static uint32_t riff_size(const uint8_t* at)
{
  return bytes_big_endian((const uint8_t[]){at[3], at[2], at[1], at[0]}, 4);
}

static bool next_chunk(Bytes* file, SizeReader read_size, Chunk* chunk)
{
  Bytes header;
  if (!bytes_take(file, CHUNK_HEADER_SIZE, &header)) {
    return false;
  }
  const size_t size = read_size(header.at + 4);
  chunk->id = header.at;
  chunk->missing = size > file->size ? size - file->size : 0;
  return bytes_take(file, size - chunk->missing, &chunk->body);
}

/// The MIDI file inside an RMID file, or else `file` itself.
static Bytes unwrap(Bytes file)
{
  Bytes rest = file;
  Bytes skipped;
  if (bytes_take(&rest, 12, &skipped) && !memcmp(file.at, "RIFF", 4) &&
      !memcmp(file.at + 8, "RMID", 4)) {
    for (Chunk chunk; next_chunk(&rest, riff_size, &chunk);) {
      if (!memcmp(chunk.id, "data", 4)) {
        return chunk.body;
      }
      bytes_take(&rest, chunk.body.size % 2, &skipped);
    }
  }
  return file;
}

static bool read_division(Header* header, const uint8_t* division, Error* error)
{
  if (division[0] < 0x80) {
    header->ticks_per_quarter = bytes_big_endian(division, 2);
    return header->ticks_per_quarter || fail(error, "it has 0 ticks per quarter note");
  }
  const int fps = 256 - division[0];
  if ((fps != 24 && fps != 25 && fps != 29 && fps != 30) || !division[1]) {
    return fail(error, "%d frames per second of %d ticks is no SMPTE time", fps,
                division[1]);
  }
  header->ticks_per_second = (fps == 29 ? 30000.0 / 1001.0 : fps) * division[1];
  return true;
}

static bool read_header(Header* header, Bytes* file, Error* error)
{
  Chunk chunk;
  if (!file->size) {
    return fail(error, "it is empty");
  }
  if (!next_chunk(file, midi_size, &chunk) || memcmp(chunk.id, "MThd", 4) != 0) {
    return fail(error, "it is not a standard MIDI file");
  }
  if (chunk.body.size < 6) {
    return fail(error, "its header is cut short");
  }
  header->format = bytes_big_endian(chunk.body.at, 2);
  header->tracks = bytes_big_endian(chunk.body.at + 2, 2);
  if (header->format > 2) {
    return fail(error, "its format is %u, not 0, 1 or 2", header->format);
  }
  return read_division(header, chunk.body.at + 4, error);
}

static bool next_track(Bytes* file, Chunk* chunk)
{
  while (next_chunk(file, midi_size, chunk)) {
    if (!memcmp(chunk->id, "MTrk", 4)) {
      return true;
    }
  }
  return false;
}

// The tracks of format 2 follow one another, each with a tempo of its own.
static bool read_tracks(TrackList* list, const Header* header, Bytes file,
                        const uint8_t* origin, uint64_t* end, Error* error)
{
  for (uint32_t i = 0; i < header->tracks; ++i) {
    Chunk chunk;
    if (!next_track(&file, &chunk)) {
      return fail(error, "it has only %u of its %u tracks", i, header->tracks);
    }
    uint64_t tick = header->format == 2 ? *end : 0;
    if (header->format == 2 && !track_add_tempo(list, tick, DEFAULT_TEMPO, error)) {
      return false;
    }
    if (!track_read(list, &chunk.body, chunk.missing, &tick, error)) {
      return fail_within(error, "track %u, byte %td", i + 1, chunk.body.at - origin);
    }
    *end = tick > *end ? tick : *end;
  }
  return true;
}

static int compare_events(const void* first, const void* second)
{
  const TrackEvent* const a = first;
  const TrackEvent* const b = second;
  return a->tick != b->tick ? (a->tick > b->tick) - (a->tick < b->tick)
                            : (a->order > b->order) - (a->order < b->order);
}

/// Times are reckoned from the latest change of tempo, so errors do not add up.
typedef struct {
  uint64_t tick;
  double seconds;
  uint32_t tempo;
} TempoMark;

static double seconds_at(const Header* header, const TempoMark* mark, uint64_t tick)
{
  if (!header->ticks_per_quarter) {
    return (double)tick / header->ticks_per_second;
  }
  return mark->seconds +
         (double)(tick - mark->tick) * mark->tempo / (1e6 * header->ticks_per_quarter);
}

static void change_pace(MidiSong* song, double seconds, const TrackEvent* event)
{
  MidiPace* pace = &song->paces[song->pace_count - 1];
  if (seconds > pace->seconds) {
    song->paces[song->pace_count++] = *pace;
    (++pace)->seconds = seconds;
  }
  if (event->kind == TRACK_TEMPO) {
    pace->tempo = 60e6 / event->value;
  } else {
    pace->beats_per_bar = event->value / 256;
    pace->beat_unit = event->value % 256;
  }
}

static bool merge(MidiSong* song, TrackList* list, const Header* header, uint64_t end,
                  Error* error)
{
  if (list->count) {
    song->parts = midi_ports_merge(list);
    qsort(list->events, list->count, sizeof(TrackEvent), compare_events);
  }
  size_t messages = 0;
  for (size_t i = 0; i < list->count; ++i) {
    messages += list->events[i].kind == TRACK_MESSAGE;
  }
  song->events = calloc(messages + 1, sizeof(MidiEvent));
  song->paces = calloc(list->count - messages + 1, sizeof(MidiPace));
  if (!song->events || !song->paces) {
    return fail_memory(error);
  }
  song->paces[song->pace_count++] = MIDI_DEFAULT_PACE;
  TempoMark mark = {.tempo = DEFAULT_TEMPO};
  for (size_t i = 0; i < list->count; ++i) {
    const TrackEvent* const event = &list->events[i];
    const double seconds = seconds_at(header, &mark, event->tick);
    if (event->kind == TRACK_MESSAGE) {
      song->events[song->count++] = (MidiEvent){seconds, event->bytes, event->value};
    } else {
      change_pace(song, seconds, event);
    }
    if (event->kind == TRACK_TEMPO) {
      mark = (TempoMark){event->tick, seconds, event->value};
    }
  }
  song->seconds = seconds_at(header, &mark, end);
  return true;
}

bool midi_parse(MidiSong* song, const uint8_t* data, size_t size, Error* error)
{
  *song = (MidiSong){0};
  if (size > MAX_FILE_SIZE) {
    return fail(error, "it is larger than %d MiB", MIDI_MAX_FILE_MIB);
  }
  Bytes file = unwrap((Bytes){data, size});
  Header header = {0};
  if (!read_header(&header, &file, error)) {
    return false;
  }
  if (!(song->storage = calloc(2, size))) {
    return fail_memory(error);
  }
  TrackList list = {.next_message = song->storage, .next_sysex = song->storage + size};
  uint64_t end = 0;
  const bool read = read_tracks(&list, &header, file, data, &end, error) &&
                    merge(song, &list, &header, end, error);
  free(list.events);
  if (!read) {
    midi_destroy(song);
  }
  return read;
}

bool midi_load(MidiSong* song, const char* path, Error* error)
{
  *song = (MidiSong){0};
  FILE* const file = fopen(path, "rb");
  if (!file) {
    return fail_file(error, "read", path);
  }
  // Only the pages that the file fills are ever touched.
  uint8_t* const data = malloc(MAX_FILE_SIZE + 1);
  const size_t size = data ? fread(data, 1, MAX_FILE_SIZE + 1, file) : 0;
  const bool read = !data          ? fail_memory(error)
                    : ferror(file) ? fail_file(error, "read", path)
                                   : midi_parse(song, data, size, error) ||
                                         fail_within(error, "cannot read '%s'", path);
  free(data);
  fclose(file);
  return read;
}

void midi_destroy(MidiSong* song)
{
  free(song->events);
  free(song->paces);
  free(song->storage);
  *song = (MidiSong){0};
}
