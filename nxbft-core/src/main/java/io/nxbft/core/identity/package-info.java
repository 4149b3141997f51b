/** Internal. Keeps data that is not this member's out of the federation, and names the operator's mistake. */
@NullMarked
package io.nxbft.core.identity;

import org.jspecify.annotations.NullMarked;
