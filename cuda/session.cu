// session.cu: the device's memory. Jobs take turns, so there is one stream and one cache.
#include "session.cuh"

#include <pthread.h>

namespace {
struct Resident {
    uint64_t serial, turn; // the latter is of the last session that used it
    float *values;
    size_t bytes;
};

pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
Resident cache[64];
uint64_t turn;
size_t limit = SIZE_MAX;

size_t idle_bytes() {
    size_t bytes = 0;
    for (const Resident &entry : cache) bytes += entry.turn < turn ? entry.bytes : 0;
    return bytes;
}

void evict(Resident &entry) {
    if (entry.values) cudaFree(entry.values);
    entry = Resident{};
}

// With `occupied`, among those that hold a volume; otherwise an empty one comes first.
Resident *least_recent(bool occupied) {
    Resident *oldest = nullptr;
    for (Resident &entry : cache)
        if (entry.turn < turn && (entry.values || !occupied) && (!oldest || entry.turn < oldest->turn))
            oldest = &entry;
    return oldest;
}
} // namespace

// The runtime does not promise that all that it calls free can be had, so a fifth is left.
Session::Session(ed_error *report) : err(report) {
    pthread_mutex_lock(&lock);
    turn++;
    size_t free_bytes = 0, total = 0;
    check(cudaMemGetInfo(&free_bytes, &total), "ask for its free memory");
    budget = (free_bytes + idle_bytes()) / 5 * 4;
    if (budget > limit) budget = limit;
}

Session::~Session() {
    while (block_count > 0) cudaFree(blocks[--block_count]);
    for (Resident &entry : cache)
        if (!ok) evict(entry); // one may be half copied, and the CPU takes over anyway
    pthread_mutex_unlock(&lock);
}

void Session::fail(const char *action, const char *cause) {
    if (ok) ed_error_set(err, "CUDA could not %s: %s", action, cause);
    ok = false;
}

void Session::check(cudaError_t status, const char *action) {
    if (status != cudaSuccess) fail(action, cudaGetErrorString(status));
}

void *Session::allocate(size_t bytes) {
    if (bytes > room())
        fail("allocate memory", "the device has too little for the smallest part of this job");
    void *block = nullptr;
    while (ok && bytes + idle_bytes() > room()) evict(*least_recent(true));
    if (ok) check(cudaMalloc(&block, bytes > 0 ? bytes : 1), "allocate memory");
    if (ok) taken += bytes;
    return ok ? block : nullptr;
}

void *Session::take_bytes(size_t bytes) {
    if (block_count == MOST_BLOCKS) fail("allocate memory", "a job has too many buffers");
    void *block = allocate(bytes);
    if (block) blocks[block_count++] = block;
    return block;
}

const float *Session::resident(Stored volume, size_t floats) {
    for (Resident &entry : cache) {
        if (!entry.values || entry.serial != volume.serial) continue;
        if (entry.turn < turn) taken += entry.bytes;
        entry.turn = turn;
        return entry.values;
    }
    Resident &entry = *least_recent(false);
    evict(entry);
    float *values = (float *)allocate(floats * sizeof(float));
    if (values) entry = Resident{volume.serial, turn, values, floats * sizeof(float)};
    upload(values, volume.values, floats);
    return values;
}

void Session::copy(void *to, const void *from, size_t bytes, cudaMemcpyKind kind) {
    if (ok && bytes > 0)
        check(cudaMemcpy(to, from, bytes, kind),
              kind == cudaMemcpyHostToDevice ? "copy to the device" : "finish its work");
}

void limit_memory(size_t bytes) {
    pthread_mutex_lock(&lock);
    limit = bytes;
    for (Resident &entry : cache) evict(entry);
    pthread_mutex_unlock(&lock);
}
