#include "../workload.h"

/// A block's trees have depth 4, 8, 12 or 16, and about 2^16 nodes in all.
#define MAX_DEPTH 16U
#define DEPTH_STEP 4U

typedef struct Tree {
  struct Tree* left;
  struct Tree* right;
} Tree;

/// Makes a tree of 2^depth - 1 nodes, or fewer if memory runs out.
static Tree* make_tree(Manager* manager, unsigned depth)
{
  Tree* const tree = manager_alloc(manager, sizeof(Tree));
  if (tree && depth > 1U) {
    tree->left = make_tree(manager, depth - 1U);
    manager_stored(manager, &tree->left);
    tree->right = make_tree(manager, depth - 1U);
    manager_stored(manager, &tree->right);
  }
  return tree;
}

static size_t count_nodes(const Tree* tree)
{
  return tree ? 1U + count_nodes(tree->left) + count_nodes(tree->right) : 0U;
}

static void free_tree(Manager* manager, Tree* tree)
{
  if (tree) {
    free_tree(manager, tree->left);
    free_tree(manager, tree->right);
    manager_free(manager, tree);
  }
}

static bool is_full(const Tree* tree, unsigned depth)
{
  return count_nodes(tree) == ((size_t)1U << depth) - 1U;
}

static unsigned lasting_depth(const Instance* instance)
{
  return 63U - (unsigned)__builtin_clzll(instance->size);
}

static void build(void* data)
{
  Instance* const instance = data;
  instance->root = make_tree(instance->manager, lasting_depth(instance));
}

static void block(void* data)
{
  Instance* const instance = data;
  const unsigned depth =
      DEPTH_STEP * (1U + (unsigned)(instance->serial++ % (MAX_DEPTH / DEPTH_STEP)));

  for (unsigned i = 0U; i < 1U << (MAX_DEPTH - depth); ++i) {
    Tree* const tree = make_tree(instance->manager, depth);
    instance->failed |= !is_full(tree, depth);
    if (MANAGER_FREES) {
      free_tree(instance->manager, tree);
    }
  }
}

static bool verify(const Instance* instance)
{
  return is_full(instance->root, lasting_depth(instance));
}

const Workload trees_workload = {"trees", sizeof(Tree), build, block, verify};
