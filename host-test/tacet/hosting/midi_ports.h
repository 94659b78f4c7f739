// Brings the tracks of a MIDI file's several ports onto the 16 channels of one.

#ifndef HOST_MIDI_PORTS_H
#define HOST_MIDI_PORTS_H

#include "midi.h"
#include "midi_track.h"

/// A part is a channel of a port, with notes.  One whose channel is taken by an earlier
/// port's moves to a free one.  Messages to a port's channel that has no notes are
/// dropped if they would reach another port's.
MidiParts midi_ports_merge(TrackList* list);

#endif
