// Attaches to a server's shared memory as sclang does, through Boost.Interprocess: client PORT
// It prints control bus 0, sets bus 1 to 0.75, and prints the first sample of scope 5 once there is one.

#include <atomic>
#include <cstdio>
#include <string>

#include <boost/interprocess/containers/vector.hpp>
#include <boost/interprocess/managed_shared_memory.hpp>

namespace ipc = boost::interprocess;

struct Picture {
    ipc::offset_ptr<float> samples;
    volatile unsigned frames;
    std::atomic<bool> isNew;
};

struct Scope {
    std::atomic<int> inUse;
    unsigned maxFrames, channels;
    ipc::offset_ptr<float> data;
    std::atomic<int> offered;
    int drawn, watched;
    Picture pictures[3];
};

struct Server {
    using ScopePointer = ipc::offset_ptr<Scope>;
    std::string name;
    ipc::offset_ptr<float> buses;
    ipc::vector<ScopePointer, ipc::allocator<ScopePointer, ipc::managed_shared_memory::segment_manager>> scopes;
};

int main(int, char** arguments) {
    const std::string name = std::string("SuperColliderServer_") + arguments[1];
    ipc::managed_shared_memory segment(ipc::open_only, name.c_str());
    const auto found = segment.find<Server>(name.c_str());
    if (found.second != 1) {
        std::puts("the object is missing");
        return 1;
    }
    Server& server = *found.first;
    server.buses[1] = 0.75f;
    Scope& scope = *server.scopes[5];
    while (!scope.inUse || !scope.pictures[scope.offered].isNew) {
    }
    const Picture& picture = scope.pictures[scope.offered.exchange(scope.watched)];
    std::printf("bus %g, %d scopes, %u frames of %g", server.buses[0], int(server.scopes.size()), picture.frames,
                picture.samples[0]);
}
