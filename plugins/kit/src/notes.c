#include "instance.h"

/// A note-off that follows a second stroke by less than this, and by less than a
/// quarter of the time between the strokes, is taken to be the first stroke's.
#define OVERLAP_SECONDS 0.1

/// The second stroke's own note-off may never come. It waits this long for it, or four
/// times the first stroke's length if that is more.
#define PATIENCE_SECONDS 5.0

/// A MIDI cable takes this long over one message, so a shorter note has no length.
#define NO_LENGTH_SECONDS 0.001
#define SHORTEST_SOUND_SECONDS 0.02

/// How many strokes of one key a pedal holds, which bounds the search for a key.
#define MAX_STROKES 8U

void tacet_notes_clear(TacetKit* kit)
{
  for (unsigned i = 0; i < CHANNEL_COUNT; ++i) {
    for (Note* note = kit->roots.notes.held[i]; note; note = note->next) {
      note->shown.held = false;
    }
  }
  kit->roots.notes = (Notes){.deadline = NEVER};
}

/// Returns the link to the note whose `key` is down, or else the end of the list.
static Note** find_key(TacetKit* kit, uint8_t channel, int key)
{
  Note** link = &kit->roots.notes.held[channel];
  while (*link && !((*link)->key_down && (*link)->pitch.key == key)) {
    link = &(*link)->next;
  }
  return link;
}

static void set_link(TacetKit* kit, Note** link, uint8_t channel, Note* note)
{
  *link = note;
  if (link != &kit->roots.notes.held[channel]) {
    tacet_stored(kit->heap, (const void*)link);
  }
}

static void lift_key(const TacetKit* kit, Note* note)
{
  if (note->key_down) {
    note->key_down = false;
    note->touch = kit->channels[note->shown.channel].touch;
    note->deadline = NEVER;
  }
}

/// Its sounds notice when they are next rendered, which is in this same frame.
static void end_note(TacetKit* kit, Note** link)
{
  Note* const note = *link;
  set_link(kit, link, note->shown.channel, note->next);
  TACET_STORE(kit->heap, note->next, NULL);
  lift_key(kit, note);
  note->shown.held = false;

  const TacetMidi message = {LV2_MIDI_MSG_NOTE_OFF, note->shown.channel,
                             note->shown.key, note->release_velocity};
  tacet_tasks_deliver(kit, message, &note->shown);
}

static bool is_held(const TacetKit* kit, const Note* note)
{
  return note->key_down || note->caught ||
         is_down(&kit->channels[note->shown.channel], LV2_MIDI_CTL_SUSTAIN);
}

static void let_go(TacetKit* kit, Note** link)
{
  lift_key(kit, *link);
  if (!is_held(kit, *link)) {
    end_note(kit, link);
  }
}

static void set_deadline(TacetKit* kit, Note* note, uint64_t frame)
{
  note->deadline = frame;
  kit->roots.notes.deadline = earlier(kit->roots.notes.deadline, frame);
}

void tacet_notes_key_up(TacetKit* kit, TacetMidi message)
{
  Note** const link = find_key(kit, message.channel, message.number);
  Note* const note = *link;
  if (!note) {
    return;
  }
  if (kit->now < note->overlap) {
    note->overlap = 0U;
    set_deadline(kit, note, kit->now + note->patience);
    return;
  }

  note->release_velocity = message.value;
  if (kit->now - note->start <= frames_in(kit, NO_LENGTH_SECONDS)) {
    note->earliest_release = note->start + frames_in(kit, SHORTEST_SOUND_SECONDS);
  }
  if (kit->now == note->start) { // Or a voice that reads `held` would never find it set
    set_deadline(kit, note, note->earliest_release);
  } else {
    let_go(kit, link);
  }
}

/// Makes room for one more stroke of `key`, by ending the softest.
static void limit_strokes(TacetKit* kit, uint8_t channel, uint8_t key)
{
  Note** softest = NULL;
  unsigned strokes = 0U;
  for (Note** link = &kit->roots.notes.held[channel]; *link; link = &(*link)->next) {
    if ((*link)->pitch.key == key) {
      ++strokes;
      if (!softest || (*link)->shown.velocity < (*softest)->shown.velocity) {
        softest = link;
      }
    }
  }
  if (softest && strokes >= MAX_STROKES) {
    end_note(kit, softest);
  }
}

/// Returns how long `key` was down and waiting for a note-off, if it was.
static uint64_t vacate(TacetKit* kit, uint8_t channel, uint8_t key)
{
  Note** const link = find_key(kit, channel, key);
  uint64_t length = 0U;
  if (*link) {
    length = (*link)->earliest_release ? 0U : kit->now - (*link)->start;
    (*link)->earliest_release = 0U;
    let_go(kit, link);
  }
  limit_strokes(kit, channel, key);
  return length;
}

/// Portamento control moves a note whose key is down to the new key, with no new
/// attack.
static bool slur(TacetKit* kit, uint8_t channel, uint8_t from, uint8_t to)
{
  Note* const note = *find_key(kit, channel, from);
  if (!note || from == to || !(kit->plugin->flags & TACET_PITCHED)) {
    return false;
  }
  vacate(kit, channel, to);
  const float origin = tacet_pitch_unbent(kit, &note->pitch);
  note->pitch = tacet_pitch_of(kit, channel, to);
  tacet_pitch_glide(kit, &note->pitch, channel, origin);
  return true;
}

/// Returns the frequency from which the channel's next note glides, or 0.
static float glide_origin(const TacetKit* kit, uint8_t number)
{
  const Channel* const channel = &kit->channels[number];
  const Note* const latest = kit->roots.notes.latest[channel->manager];
  if (channel->has_glide_key) {
    const uint8_t key = channel->controllers[LV2_MIDI_CTL_PORTAMENTO_CONTROL];
    return tacet_pitch_of_key(kit, number, key);
  }
  return latest && is_down(channel, LV2_MIDI_CTL_PORTAMENTO)
             ? tacet_pitch_unbent(kit, &latest->pitch)
             : 0.0F;
}

void tacet_notes_key_down(TacetKit* kit, TacetMidi message)
{
  Channel* const channel = &kit->channels[message.channel];
  const float origin = glide_origin(kit, message.channel);
  const Pitch pitch = tacet_pitch_of(kit, message.channel, message.number);
  const bool sounds = tacet_pitch_unbent(kit, &pitch) > 0.0F;
  const bool slurred =
      sounds && channel->has_glide_key &&
      slur(kit, message.channel, channel->controllers[LV2_MIDI_CTL_PORTAMENTO_CONTROL],
           message.number);
  channel->has_glide_key = false;
  if (slurred) {
    return;
  }

  const uint64_t previous = vacate(kit, message.channel, message.number);
  Note* const note = sounds ? TACET_NEW(kit->heap, Note) : NULL;
  if (!note) {
    return;
  }
  note->shown = (TacetNote){(float)message.value / DATA_FULL, message.channel,
                            message.number, true, ~(uintptr_t)note};
  note->pitch = pitch;
  note->start = kit->now;
  note->deadline = NEVER;
  note->overlap = kit->now + earlier(previous / 4U, frames_in(kit, OVERLAP_SECONDS));
  note->patience = later(previous * 4U, frames_in(kit, PATIENCE_SECONDS));
  note->silencing = channel->silencing;
  note->key_down = true;
  tacet_pitch_glide(kit, &note->pitch, message.channel, origin);

  kit->roots.notes.latest[channel->manager] = note;
  set_link(kit, find_key(kit, message.channel, TACET_ANY), message.channel, note);
  tacet_tasks_deliver(kit, message, &note->shown);
}

void tacet_notes_follow_pedals(TacetKit* kit, uint8_t channel)
{
  const bool sostenuto = is_down(&kit->channels[channel], LV2_MIDI_CTL_SOSTENUTO);
  for (Note** link = &kit->roots.notes.held[channel]; *link;) {
    (*link)->caught = (*link)->caught && sostenuto;
    if (is_held(kit, *link)) {
      link = &(*link)->next;
    } else {
      end_note(kit, link);
    }
  }
}

void tacet_notes_catch(TacetKit* kit, uint8_t channel)
{
  for (Note* note = kit->roots.notes.held[channel]; note; note = note->next) {
    note->caught = note->key_down;
  }
}

/// A note of no length is left to its deadline, since some keyboards send this after
/// every last key.
void tacet_notes_lift_keys(TacetKit* kit, uint8_t channel)
{
  for (Note* note = kit->roots.notes.held[channel]; note; note = note->next) {
    if (!note->earliest_release) {
      lift_key(kit, note);
    }
  }
  tacet_notes_follow_pedals(kit, channel);
}

void tacet_notes_end_all(TacetKit* kit, uint8_t channel)
{
  while (kit->roots.notes.held[channel]) {
    end_note(kit, &kit->roots.notes.held[channel]);
  }
}

void tacet_notes_press(TacetKit* kit, uint8_t channel, int key, uint8_t pressure)
{
  for (Note* note = kit->roots.notes.held[channel]; note; note = note->next) {
    if (key == TACET_ANY || (note->key_down && note->pitch.key == key)) {
      note->pressure = pressure;
    }
  }
}

void tacet_notes_expire(TacetKit* kit)
{
  Notes* const notes = &kit->roots.notes;
  notes->deadline = NEVER;
  for (uint8_t i = 0; i < CHANNEL_COUNT; ++i) {
    for (Note* note = notes->held[i]; note; note = note->next) {
      if (note->deadline <= kit->now) {
        lift_key(kit, note);
      }
      notes->deadline = earlier(notes->deadline, note->deadline);
    }
    tacet_notes_follow_pedals(kit, i);
  }
}

/// Returns a note's bend, pressure and timbre, with its zone's. Once its key is up, a
/// member channel is free for the next finger.
static Touch touch_of(const TacetKit* kit, const TacetNote* note)
{
  const Channel* const channel = &kit->channels[note->channel];
  if (channel->manager == note->channel) {
    return channel->touch;
  }
  const Note* const whole = whole_note(note);
  const Touch own = whole && !whole->key_down ? whole->touch : channel->touch;
  const Touch zone = kit->channels[channel->manager].touch;
  return (Touch){own.bend * zone.bend, (uint8_t)later(own.pressure, zone.pressure),
                 (int8_t)(own.timbre + zone.timbre)};
}

float tacet_frequency(const TacetKit* kit, const TacetNote* note)
{
  const Note* const whole = whole_note(note);
  const float unbent = whole ? tacet_pitch_unbent(kit, &whole->pitch)
                             : tacet_pitch_of_key(kit, note->channel, note->key);
  return unbent * touch_of(kit, note).bend *
         (kit->channels[note->channel].detune * kit->pitches.detune);
}

float tacet_note_pressure(const TacetKit* kit, const TacetNote* note)
{
  const Note* const whole = whole_note(note);
  return (float)later(whole ? whole->pressure : 0U, touch_of(kit, note).pressure) /
         DATA_FULL;
}

float tacet_timbre(const TacetKit* kit, const TacetNote* note)
{
  if (!kit->channels[note->channel].zoned) {
    return 0.0F;
  }
  return clamp((float)touch_of(kit, note).timbre / (DATA_FULL - DATA_CENTRE), -1.0F,
               1.0F);
}
