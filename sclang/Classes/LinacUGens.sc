// The UGens that linac has and scsynth lacks. `linac install-sclang` puts this file here.

Grain3 : UGen {
	*ar { |freq = 440, phase = 0, freqDev = 0, phaseDev = 0, grainDur = 0.1, density = 20, maxOverlaps = 64,
		waveBuf = 0, windowBuf = 1, freqPow = 0, phasePow = 0, seed = 0, mode = 0, mul = 1, add = 0|
		^this.multiNew('audio', freq, phase, freqDev, phaseDev, grainDur, density, maxOverlaps,
			waveBuf, windowBuf, freqPow, phasePow, seed, mode).madd(mul, add)
	}
}

// It writes a buffer, so the units that are made after it must stay after it.
ModMatrix : WidthFirstUGen {
	*kr { |resultBuf, modBuf, paramBuf, scaleBuf, numMods, numParams, update = 0|
		^this.multiNew('control', resultBuf, modBuf, paramBuf, scaleBuf, numMods, numParams, update)
	}
}

ModMix : MultiOutUGen {
	*ar { |mods, params, scaleBuf, update = 0|
		^this.prMix('audio', mods, params, scaleBuf, update)
	}

	*kr { |mods, params, scaleBuf, update = 0|
		^this.prMix('control', mods, params, scaleBuf, update)
	}

	*prMix { |rate, mods, params, scaleBuf, update|
		if(params.asArray.isEmpty) { Error("ModMix: params is empty").throw };
		^this.multiNewList([rate, params.asArray.size, scaleBuf, update] ++ mods.asArray ++ params.asArray)
	}

	init { |numParams ... theInputs|
		inputs = theInputs;
		^this.initOutputs(numParams, rate)
	}
}
