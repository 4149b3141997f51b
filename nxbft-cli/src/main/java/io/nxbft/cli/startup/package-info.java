/** Internal. What the launcher prepares once, so that every later command starts sooner. */
@NullMarked
package io.nxbft.cli.startup;

import org.jspecify.annotations.NullMarked;
