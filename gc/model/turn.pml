/* Turns between processes: turn_take() of gc/tracking/turn.h.
 *
 * Each process may be stopped or killed at any step, also while it holds the turn, and the
 * word may start out damaged. The assertions say that no two leases overlap, and that the
 * word never refuses a turn for longer than LONGEST after it was last written. Each
 * -DBUG_* must make an assertion fail.
 *
 * A process that stalls for more than LONGEST - LENGTH after reading the clock may take a
 * live lease for damage, and end it. The model allows that, and excuses the overlap.
 */

#define LENGTH 2
#define LONGEST 4
#define LAST_TICK 8

byte clock;
byte end;        /* The common word */
byte written_at; /* When it last changed */
byte busy_until; /* The end of the last lease that is owed respect */

#if defined(BUG_DAMAGE_BELIEVED)
#define IS_FREE(seen, now) (seen <= now)
#elif defined(BUG_MUST_BE_GIVEN_BACK)
#define IS_FREE(seen, now) (!seen || seen - now > LONGEST)
#else
#define IS_FREE(seen, now) (seen <= now || seen - now > LONGEST)
#endif

#ifdef BUG_PLAIN_STORE
#define EXCHANGE_SUCCEEDS true
#else
#define EXCHANGE_SUCCEEDS (end == seen)
#endif

proctype process() {
  byte now, seen;
  do
  :: now = clock;
    d_step {
      seen = end;
      assert(IS_FREE(seen, now) || now < written_at + LONGEST)
    };
    d_step {
      if
      :: IS_FREE(seen, now) && EXCHANGE_SUCCEEDS ->
        assert(now >= busy_until || clock - now > LONGEST - LENGTH);
        end = now + LENGTH;
        written_at = clock;
        busy_until = end
      :: else
      fi;
      now = 0;
      seen = 0
    }
  od
}

init {
  atomic {
    if
    :: end = 0
    :: end = LONGEST
    :: end = 255
    fi;
    run process();
    run process()
  };
  do
  :: clock < LAST_TICK -> clock++
  :: else -> break
  od
}
