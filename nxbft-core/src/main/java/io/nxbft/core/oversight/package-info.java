/** Internal. What members tell each other about execution, beside the log: their results, and orders to fail a command. */
@NullMarked
package io.nxbft.core.oversight;

import org.jspecify.annotations.NullMarked;
