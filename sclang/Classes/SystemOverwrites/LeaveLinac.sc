// SuperCollider's own two methods only swap one server's name for the other's, so they would stay on linac.
// In a folder of this name, sclang replaces methods without a warning.

+ Server {
	*scsynth { Linac.prLeaveFor("scsynth", "supernova") }

	*supernova { Linac.prLeaveFor("supernova", "scsynth") }
}
