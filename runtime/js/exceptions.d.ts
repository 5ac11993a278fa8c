// WebAssembly's exception handling, which TypeScript's own declarations leave out.
declare namespace WebAssembly {
  class Tag {}
  class Exception {
    is(tag: Tag): boolean;
    getArg(tag: Tag, index: number): unknown;
  }
}
