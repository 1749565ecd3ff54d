// A plugin that uses every entry of the interface table. The server's tests and the end-to-end tests compile it.

#include <FFT_UGens.h>
#include <SC_PlugIn.h>
#include <stdexcept>

InterfaceTable* ft;

// Walks through the three tables, an output for each.
struct ProbeTables : Unit {
    unsigned cell;
};

void ProbeTables_next(ProbeTables* unit, int count) {
    for (int at = 0; at < count; ++at) {
        unsigned cell = unit->cell++ % ft->mSineSize;
        OUT(0)[at] = ft->mSine[cell];
        OUT(1)[at] = ft->mSineWavetable[2 * cell] + 100 * ft->mSineWavetable[2 * cell + 1];
        OUT(2)[at] = ft->mCosecant[cell] == kBadValue ? -200 : ft->mCosecant[cell];
    }
}

void ProbeTables_Ctor(ProbeTables* unit) {
    unit->cell = 0;
    SETCALC(ProbeTables_next);
    ClearUnitOutputs(unit, 1);
}

// Delays its input, through memory that has grown, and adds noise from the synth's generator.
struct ProbeDelay : Unit {
    float* line;
    int position;
};

void ProbeDelay_next(ProbeDelay* unit, int count) {
    for (int at = 0; at < count; ++at) {
        float& cell = unit->line[unit->position++ % 100];
        OUT(0)[at] = cell + IN0(1) * unit->mParent->mRGen->frand2();
        cell = IN(0)[at];
    }
}

void ProbeDelay_Ctor(ProbeDelay* unit) {
    float* first = static_cast<float*>(RTAlloc(unit->mWorld, 10 * sizeof(float)));
    Fill(10, first, 0.5f);
    unit->line = static_cast<float*>(RTRealloc(unit->mWorld, first, 100 * sizeof(float)));
    Clear(90, unit->line + 10);
    unit->position = 0;
    SETCALC(ProbeDelay_next);
    ProbeDelay_next(unit, 1);
}

void ProbeDelay_Dtor(ProbeDelay* unit) {
    Print("probe: %s at %.1f Hz, seeds %s\n", "a delay ends", SAMPLERATE, RanSeed() == RanSeed() ? "repeat" : "vary");
    RTFree(unit->mWorld, unit->line);
}

// At demand rate, the running sum of its input.
struct ProbeSum : Unit {
    float sum;
};

void ProbeSum_next(ProbeSum* unit, int count) {
    if (count == 0) {
        unit->sum = 0;
        RESETINPUT(0);
    } else {
        OUT0(0) = unit->sum += DEMANDINPUT_A(0, count);
    }
}

void ProbeSum_Ctor(ProbeSum* unit) {
    SETCALC(ProbeSum_next);
    ProbeSum_next(unit, 0);
    OUT0(0) = 0;
}

// Loops a buffer, and adds a control bus.
struct ProbeLoop : Unit {
    float m_fbufnum;
    SndBuf* m_buf;
};

void ProbeLoop_next(ProbeLoop* unit, int count) {
    GET_BUF
    const World* world = unit->mWorld;
    for (int at = 0; at < count; ++at) {
        OUT(0)[at] = world->mControlBus[3] + (bufData ? bufData[(world->mBufCounter + at) % bufSamples] : 0);
    }
}

void ProbeLoop_Ctor(ProbeLoop* unit) {
    unit->m_fbufnum = -1;
    SETCALC(ProbeLoop_next);
    OUT0(0) = 0;
}

// Tilts a spectrum in an FFT chain, and leaves it in polar form.
struct ProbeTilt : Unit {};

void ProbeTilt_next(ProbeTilt* unit, int) {
    PV_GET_BUF
    SCPolarBuf* spectrum = ToPolarApx(buf);
    for (int bin = 0; bin < numbins; ++bin) {
        spectrum->bin[bin].mag *= static_cast<float>(bin) / numbins;
    }
}

void ProbeTilt_Ctor(ProbeTilt* unit) {
    SETCALC(ProbeTilt_next);
    OUT0(0) = IN0(0);
}

// The spectrum of each block of 64 samples, and the signal of that spectrum.
struct ProbeFourier : Unit {
    alignas(16) float frame[64];
    scfft *forward, *backward;
};

void ProbeFourier_next(ProbeFourier* unit, int count) {
    Copy(count, unit->frame, IN(0));
    scfft_dofft(unit->forward);
    Copy(count, OUT(0), unit->frame);
    scfft_doifft(unit->backward);
    Copy(count, OUT(1), unit->frame);
}

void ProbeFourier_Ctor(ProbeFourier* unit) {
    SCWorld_Allocator allocator(ft, unit->mWorld);
    unit->forward = scfft_create(64, 32, kSineWindow, unit->frame, unit->frame, kForward, allocator);
    unit->backward = scfft_create(64, 32, kHannWindow, unit->frame, unit->frame, kBackward, allocator);
    SETCALC(ProbeFourier_next);
    ClearUnitOutputs(unit, 1);
}

void ProbeFourier_Dtor(ProbeFourier* unit) {
    SCWorld_Allocator allocator(ft, unit->mWorld);
    scfft_destroy(unit->forward, allocator);
    scfft_destroy(unit->backward, allocator);
}

// Silent, until the command "hold" gives it a level and marks it as done.
struct ProbeLevel : Unit {
    float level;
};

void ProbeLevel_next(ProbeLevel* unit, int count) { Fill(count, OUT(0), unit->level); }

void ProbeLevel_hold(Unit* base, sc_msg_iter* args) {
    auto* unit = static_cast<ProbeLevel*>(base);
    unit->level = args->getf();
    unit->level += args->geti();
    unit->mDone = true;
    SETCALC(ProbeLevel_next);
}

void ProbeLevel_Ctor(ProbeLevel* unit) {
    DefineUnitCmd("ProbeLevel", "hold", ProbeLevel_hold);
    SETCALC(ClearUnitOutputs);
    OUT0(0) = 0;
}

// A message that goes to a worker, which answers with one to the audio thread.
void sendThereAndBack(World* world) {
    FifoMsg there;
    auto answer = [](FifoMsg* message) {
        FifoMsg back;
        back.Set(
            message->mWorld, [](FifoMsg*) { Print("probe: back on the audio thread\n"); },
            [](FifoMsg*) { Print("probe: the answer is freed\n"); }, nullptr);
        SendMsgToRT(message->mWorld, back);
    };
    there.Set(world, answer, [](FifoMsg*) { Print("probe: the message is freed\n"); }, nullptr);
    SendMsgFromRT(world, there);
}

// The frames that a scope has room for, or 0 if there is none.
float tryScope(World* world) {
    ScopeBufferHnd scope {};
    if (!ft->fGetScopeBuffer(world, 5, 2, 128, scope)) {
        return 0;
    }
    const float frames = scope.maxFrames;
    Fill(128, scope.channel_data(1), 0.5f);
    ft->fPushScopeBuffer(world, scope, 128);
    ft->fReleaseScopeBuffer(world, scope);
    return frames;
}

// In its tenth block, does the deed that its first input numbers, to the node that its second does.
struct ProbeDeed : Unit {
    int blocks;
};

void ProbeDeed_next(ProbeDeed* unit, int) {
    if (++unit->blocks != 10) {
        return;
    }
    World* world = unit->mWorld;
    const int target = IN0(1);
    switch (static_cast<int>(IN0(0))) {
    case 0:
        return DoneAction(2, unit);
    case 1:
        return NodeEnd(SC_GetNode(world, target));
    case 2:
        return NodeRun(&SC_GetGraph(world, target)->mNode, 0);
    case 3:
        return GroupDeleteAll(reinterpret_cast<Group*>(SC_GetNode(world, target)));
    case 4: {
        const float values[] = { 1.5f, tryScope(world) };
        SendTrigger(&unit->mParent->mNode, 7, 0.25f);
        SendNodeReply(&unit->mParent->mNode, 8, "/probe", 2, values);
        return sendThereAndBack(world);
    }
    case 5:
        *reinterpret_cast<volatile int*>(static_cast<intptr_t>(target)) = 1;
        return;
    default:
        throw std::runtime_error("thrown on purpose");
    }
}

void ProbeDeed_Ctor(ProbeDeed* unit) {
    unit->blocks = 0;
    SETCALC(ProbeDeed_next);
    OUT0(0) = 0;
}

// `/b_gen BUFFER probeRamp FRAMES` makes a ramp. With 0 frames, it doubles what is there.
void generateRamp(World* world, SndBuf* buffer, sc_msg_iter* args) {
    const int frames = args->geti();
    if (frames > 0) {
        BufAlloc(buffer, 1, frames, world->mSampleRate);
    }
    for (int at = 0; at < buffer->samples; ++at) {
        buffer->data[at] = frames > 0 ? static_cast<float>(at) / frames : 2 * buffer->data[at];
    }
}

// `/cmd probe STAGES COMPLETION` goes on for as many stages as it is told.
struct Chore {
    int stages;
    char* note;
};

bool prepareChore(World* world, void* data) {
    auto* chore = static_cast<Chore*>(data);
    struct {
        int64 frames;
        int rest[6];
    } info {};
    const int outcome = SndFileFormatInfoFromStrings(reinterpret_cast<SF_INFO*>(&info), "Wave", "int24");
    chore->note = static_cast<char*>(NRTRealloc(strcpy(static_cast<char*>(NRTAlloc(8)), "noted"), 100));
    Print("probe: %s format %d %x, %d frames\n", chore->note, outcome, info.rest[2], World_GetNRTBuf(world, 0)->frames);
    NRTFree(chore->note);
    return chore->stages > 1;
}

void startChore(World* world, void* name, sc_msg_iter* args, void* replyTo) {
    auto* chore = static_cast<Chore*>(RTAlloc(world, sizeof(Chore)));
    chore->stages = args->geti();
    char completion[256];
    const size_t size = sc_min(args->getbsize(), sizeof completion);
    if (size > 0) {
        args->getb(completion, size);
    }
    NRTLock(world);
    NRTUnlock(world);
    auto apply = [](World*, void* data) { return Print("probe: applied\n") && static_cast<Chore*>(data)->stages > 2; };
    auto conclude = [](World*, void*) { return Print("probe: concluded\n") > 0; };
    auto cleanUp = [](World* owner, void* data) {
        Print("probe: cleaned up after %d\n", static_cast<Chore*>(data)->stages);
        RTFree(owner, data);
    };
    DoAsynchronousCommand(world, replyTo, static_cast<char*>(name), chore, prepareChore, apply, conclude, cleanUp, size,
                          completion);
}

PluginLoad(Probe) {
    static char choreName[] = "probed";
    ft = inTable;
    DefineSimpleUnit(ProbeTables);
    DefineDtorCantAliasUnit(ProbeDelay);
    DefineSimpleUnit(ProbeSum);
    DefineSimpleUnit(ProbeLoop);
    DefineSimpleUnit(ProbeTilt);
    DefineDtorUnit(ProbeFourier);
    DefineSimpleUnit(ProbeLevel);
    DefineSimpleUnit(ProbeDeed);
    DefineBufGen("probeRamp", generateRamp);
    DefinePlugInCmd("probe", startChore, choreName);
}

C_LINKAGE SC_API_EXPORT void unload() { Print("probe: unloaded\n"); }
