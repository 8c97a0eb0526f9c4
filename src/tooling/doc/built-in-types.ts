import type { Source } from '../../language/source.js';

/** The types of the language that have a package, outlined in EPL so that they get pages like any other. */
export const BUILT_IN_TYPES: readonly Source[] = [
  {
    name: '<built-in exceptions>',
    text: `package com.apama.exceptions;

/**
 * A failure that can be thrown and caught. One that nothing catches ends its monitor instance.
 * <code>
 * try {
 *   throw Exception("no readings", "IllegalStateException");
 * } catch (Exception e) {
 *   log e.toStringWithStackTrace() at WARN;
 * }
 * </code>
 */
event Exception {
  /** What went wrong, for people. */
  string message;
  /** The kind of failure, for programs, such as <tt>ParseException</tt>. */
  string type;
  /** Gives the message. */
  action getMessage() returns string {}
  /** Gives the kind of failure. */
  action getType() returns string {}
  /** Gives the calls that led to the <tt>throw</tt>, innermost first. There are none before it is thrown. */
  action getStackTrace() returns sequence<StackTraceElement> {}
  /** Gives the type, the message and a line for each call, as the log shows them. */
  action toStringWithStackTrace() returns string {}
}

/**
 * One call in the stack trace of an exception.
 * @see Exception#getStackTrace()
 */
event StackTraceElement {
  /** Gives the full name of the monitor, event or aggregate that declares the action. */
  action getTypeName() returns string {}
  /** Gives the name of the action that was running. */
  action getActionName() returns string {}
  /** Gives the name of its source file. */
  action getFilename() returns string {}
  /** Gives the line that it had reached, counted from 1. */
  action getLineNumber() returns integer {}
}`,
  },
  {
    name: '<built-in channel>',
    text: `package com.apama;

/**
 * A destination for <tt>send</tt> that is either a named channel or a context.
 * <code>
 * send reply to Channel("answers");
 * send reply to Channel(context.current());
 * </code>
 */
event Channel {
  /** Tells whether it has been given no destination. */
  action empty() returns boolean {}
}`,
  },
];
