// The glue that Emscripten writes for cmake/web.cmake, as far as it is used.
interface Hooks {
  stdout(byte: number): void;
  stderr(byte: number): void;
  onExit(status: number): void;
}

interface Program {
  callMain(words: string[]): void;
  FS: {
    writeFile(name: string, contents: Uint8Array | string): void;
    readFile(name: string): Uint8Array<ArrayBuffer>;
  };
}

export default function load(hooks: Hooks): Promise<Program>;
