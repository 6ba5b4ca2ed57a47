" Highlighting for exchange files (ISO 10303-21).

if exists('b:current_syntax')
  finish
endif

syntax case ignore

syntax match stepEntity /!\=\<\h\w*\ze\s*(/
syntax match stepSection /\<\%(END-\)\=ISO-10303-21\>/
syntax keyword stepSection HEADER DATA ANCHOR REFERENCE SIGNATURE ENDSEC
syntax match stepNumber /[+-]\=\<\d\+\%(\.\d*\%(e[+-]\=\d\+\)\=\)\=\|"\x*"/
syntax match stepEnumeration /\.\h\w*\./
syntax match stepOmitted /[$*]/
syntax match stepReference /[#@]\w\+/
syntax match stepInstance /#\d\+\ze\s*=/
syntax match stepEscape /''\|\\\\\|\\X[24]\\\x*\\X0\\\|\\X\\\x\x\|\\S\\.\|\\P\a\\/ contained
" CAD systems break lines inside strings.
syntax region stepString matchgroup=stepString start=/'/ end=/''\@!/ contains=stepEscape
syntax region stepComment start=+/\*+ end=+\*/+ contains=@Spell

syntax sync match stepSync grouphere NONE /^\ze#\d\+\s*=/
syntax sync minlines=50 maxlines=500

highlight default link stepSection Keyword
highlight default link stepEntity Type
highlight default link stepNumber Number
highlight default link stepEnumeration Constant
highlight default link stepOmitted Special
highlight default link stepReference Identifier
highlight default link stepInstance Function
highlight default link stepEscape SpecialChar
highlight default link stepString String
highlight default link stepComment Comment

let b:current_syntax = 'step'
