// Switches sclang between linac and SuperCollider's own servers. `linac install-sclang` puts this file here.

Linac {
	// Server.program and Score.program as they were before the switch, or nil while linac is not in use.
	classvar formerPrograms;

	// Where `linac install-sclang` was run from, or else the bare name, for the shell to look up.
	*path {
		var note = this.filenameSymbol.asString.dirname.dirname +/+ "program.txt";
		var path = if(File.exists(note)) { File.readAllString(note) };
		^if(path.notNil and: { File.exists(path) }) { path } { "linac" }
	}

	// The command line that starts linac, up to the flags that sclang adds.
	*command { |flags, platform, version|
		var words;
		platform = platform ?? { thisProcess.platform.name };
		version = version ?? { [Main.scVersionMajor, Main.scVersionMinor] };
		// sclang watches the process that it starts, so a shell must make way. Windows' cmd has no exec.
		words = if(platform == \windows) { ["\"" ++ this.path ++ "\""] } { ["exec", this.path.shellQuote] };
		if(version[0] > 3 or: { version[1] >= 14 }) { words = words.add("--compat 3.14") };
		if(flags.notNil) { words = words.add(flags) };
		^words.join(" ")
	}

	*prEnter { |flags|
		formerPrograms = formerPrograms ?? { [Server.program, Score.program] };
		Server.program = this.command(flags);
		Score.program = Server.program;
	}

	*prLeaveFor { |server, otherServer|
		formerPrograms !? {
			Server.program = formerPrograms[0];
			Score.program = formerPrograms[1];
			formerPrograms = nil;
		};
		Server.program = Server.program.replace(otherServer, server);
	}
}

+ Server {
	*linac { |flags| Linac.prEnter(flags) }
}
