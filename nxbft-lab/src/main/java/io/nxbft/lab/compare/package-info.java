/** Internal. The published tables: several systems under the same loads, each measured several times. */
@NullMarked
package io.nxbft.lab.compare;

import org.jspecify.annotations.NullMarked;
