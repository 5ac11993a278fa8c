import js from '@eslint/js';

// TypeScript already reports undefined names, and knows which globals there are.
export default [{ignores: ['examples/web/words.js']}, js.configs.recommended, {rules: {'no-undef': 'off'}}];
