/* Lua includes this header, which wasi-libc lacks. It is built with errors made fatal, and needs
 * nothing from it. */
