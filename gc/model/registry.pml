/* Shared values and a name that holds them, named after the functions in gc/shared/.
 *
 * A publisher shares one value after another, each replacing the last under the name, and
 * then its heap is freed. The table has two entries, so the third value reuses one. Two
 * readers acquire and release meanwhile, and a reaper frees whatever has died.
 *
 * The assertions say that a reader never holds freed memory or another value than it asked
 * for, that the name is never empty during a replacement, and that all is freed in the end.
 * Each -DBUG_* removes one safeguard, and must make an assertion fail.
 */

#define N_VALUES 3
#define N_READERS 2

/* A version is a generation and an entry. 0 is none. */
#define ENTRY(version) ((version) % 2)
#define GENERATION(version) ((version) / 2)
#define IS_ALIVE(version) (count[ENTRY(version)] > 0 && generation[ENTRY(version)] == GENERATION(version))

byte generation[2], count[2]; /* One atomic word for each entry */
byte object[2];

byte pin[N_VALUES + 1]; /* The version that keeps each object; 0 once it is freed */
byte slot;
bool named; /* From the first tacet_publish() until the name is withdrawn */
byte finished;

inline tacet_shared_release(version) {
  atomic { assert(IS_ALIVE(version)); count[ENTRY(version)]-- }
}

inline tacet_slot_set(version) {
  if
  :: version -> count[ENTRY(version)]++ /* tacet_shared_retain() */
  :: else
  fi;
#ifdef BUG_RELEASE_BEFORE_EXCHANGE
  old = slot;
#else
  atomic { old = slot; slot = version }; /* slot_exchange() */
#endif
  if
  :: old -> tacet_shared_release(old)
  :: else
  fi;
#ifdef BUG_RELEASE_BEFORE_EXCHANGE
  slot = version;
#endif
  old = 0
}

active proctype publisher() {
  byte value, entry, shared, old;
  for (value : 1 .. N_VALUES) {
    atomic { /* claim_entry() */
      if
      :: count[0] == 0 -> entry = 0
      :: count[1] == 0 -> entry = 1
      fi;
      generation[entry]++;
      count[entry] = 1;
      shared = generation[entry] * 2 + entry
    };
    atomic { object[entry] = value; pin[value] = shared }; /* pins_add() */
    tacet_slot_set(shared); /* tacet_publish() */
    named = true;
    tacet_shared_release(shared)
  };
  named = false;
  tacet_slot_set(0); /* names_withdraw_all() */
  finished++
}

active[N_READERS] proctype reader() {
  byte version, tried, value;
  bool held, was_named;
  was_named = named;
  do /* tacet_slot_get() */
  :: version = slot;
    if
    :: version == 0 || version == tried -> break
    :: else
    fi;
    atomic { /* try_retain() */
#if defined(BUG_NO_GENERATION)
      held = count[ENTRY(version)] > 0;
#elif defined(BUG_REVIVES_THE_DEAD)
      held = generation[ENTRY(version)] == GENERATION(version);
#else
      held = IS_ALIVE(version);
#endif
      count[ENTRY(version)] = count[ENTRY(version)] + held
    };
    if
    :: held -> break
    :: else -> tried = version
    fi
  od;

  assert(held || !was_named || !named);
  if
  :: held ->
    value = object[ENTRY(version)]; /* tacet_shared_data() */
    assert(pin[value] == version);
    tacet_shared_release(version)
  :: else
  fi;
  atomic { version = 0; tried = 0; value = 0; held = false; was_named = false; finished++ }
}

/* pins_prune(), by the owner or by orphans_reap(), and the collection that follows. */
active proctype reaper() {
  do
  :: atomic { pin[1] && !IS_ALIVE(pin[1]) -> pin[1] = 0 }
  :: atomic { pin[2] && !IS_ALIVE(pin[2]) -> pin[2] = 0 }
  :: atomic { pin[3] && !IS_ALIVE(pin[3]) -> pin[3] = 0 }
  :: timeout -> break
  od;
  assert(finished == N_READERS + 1 && !pin[1] && !pin[2] && !pin[3])
}
