// A user of gc_cpp.h and gc_allocator.h, which must pass on libgc as on Tacet. A stale
// word may keep a few objects of each batch.

#include <gc/gc_allocator.h>
#include <gc/gc_cpp.h>

#include <cstdio>
#include <cstdlib>
#include <map>
#include <string>
#include <vector>

#define CHECK(condition) ((condition) ? (void)0 : fail(#condition))

namespace
{

constexpr int many = 200;
int destroyed;

void fail(const char* condition)
{
  std::puts(condition);
  std::exit(1);
}

struct Node : gc {
  Node(int stamp, Node* rest) : value(stamp), next(rest)
  {
  }
  int value;
  Node* next;
};

struct Base {
  virtual ~Base() = default;
};

/// A short string points into itself.
struct Named : Base, gc_cleanup {
  ~Named() override
  {
    destroyed += name == "short";
  }
  std::string name = "short";
};

void count(void*, void* total)
{
  ++*static_cast<int*>(total);
}

void collect()
{
  GC_gcollect();
  for (int i = 0; i < 50000; ++i) {
    GC_reachable_here(new Node(-1, nullptr));
  }
}

void test_destructors()
{
  for (int i = 0; i < many; ++i) {
    delete new Named;
    const Named local;
  }
  collect();
  CHECK(destroyed == 2 * many);

  static int cleaned;
  for (int i = 0; i < many; ++i) {
    GC_reachable_here(new Named);
    GC_reachable_here(new (UseGC, count, &cleaned) long);
  }
  collect();
  CHECK(destroyed > 3 * many - 10 && destroyed <= 3 * many);
  CHECK(cleaned > many - 10);
}

void test_containers()
{
  using Entry = std::pair<const int, Node*>;
  std::map<int, Node*, std::less<int>, gc_allocator<Entry>> map;
  auto* const traced = new std::vector<Node*, traceable_allocator<Node*>>;
  auto* const plain = new std::vector<Node*>;
  for (int i = 0; i < many; ++i) {
    map[i] = new Node(i, nullptr);
    traced->push_back(new Node(i, nullptr));
    plain->push_back(new (NoGC) Node(i, new Node(i, nullptr)));
  }
  collect();
  for (int i = 0; i < many; ++i) {
    CHECK(map[i]->value == i && (*traced)[i]->value == i);
    CHECK((*plain)[i]->next->value == i);
  }
}

void test_running_out()
{
  GC_set_warn_proc(GC_ignore_warn_proc);
  try {
    GC_reachable_here(new (PointerFreeGC) char[std::size_t(1) << 60U]);
    fail("no exception");
  } catch (const std::bad_alloc&) {
  }
}

} // namespace

int main()
{
  GC_INIT();
  test_destructors();
  test_containers();
  test_running_out();
}
